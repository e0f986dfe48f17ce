"""Registers the built-in tables as a kind of source."""

from typing import Self

from pydantic import Field, model_validator

from inventory.factors.tables import FactorReport, OpticalReport, StudyCitation
from inventory.plugin import Kind, Source, Subject
from inventory.published.reader import plan, read
from inventory.published.tables import PublishedFigure


class PublishedSource(Source):
    """The source that `published = true` adds."""

    study: str = Field(default="published", description="Name of the source; its rows keep their own studies")

    @model_validator(mode="after")
    def _has_no_files(self) -> Self:
        if self.files:
            raise ValueError("the built-in tables take no files. Load your own with kind = 'factors'.")
        return self


SUBJECT = Subject(
    kinds=[
        Kind(
            name="published",
            summary="The built-in tables, which `published = true` loads",
            options=PublishedSource,
            read=read,
            writes=[PublishedFigure, FactorReport, OpticalReport, StudyCitation],
            plan=plan,
        )
    ]
)
