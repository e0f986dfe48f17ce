"""The config keys that settle what a table does not say about itself."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

WHITESPACE = " "
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " ", "whitespace": " "}
_ORDER_NAMES = {"dayfirst": "dmy", "monthfirst": "mdy", "yearfirst": "ymd"}


def _order(value: object) -> object:
    letters = "".join(filter(str.isalpha, str(value))).lower()
    return value if value is None else _ORDER_NAMES.get(letters, letters)


DateOrder = Literal["dmy", "mdy", "ymd"]


class ColumnSpec(BaseModel):
    """One entry of `[source.columns]`. A bare string is short for `{ column = "..." }`."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    column: str | None = Field(default=None, description="The file's header; default: the entry's key")
    unit: str | None = Field(default=None, description="The column's unit, or a time column's zone")

    @model_validator(mode="before")
    @classmethod
    def _from_header(cls, value: Any) -> Any:
        return {"column": value} if isinstance(value, str) else value


class TableOptions(BaseModel):
    """Keys of every source that reads text or xlsx tables."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    encoding: str | None = Field(default=None, description="Text encoding, such as cp1251; default: detected")
    delimiter: str | None = Field(
        default=None, description="One character, `tab` or `whitespace`; default: detected"
    )
    decimal: Literal[".", ","] | None = Field(default=None, description="Decimal mark; default: detected")
    date_order: Annotated[DateOrder | None, BeforeValidator(_order)] = Field(
        default=None, description="How to read 01/02/2019: dmy (day first), mdy (month first) or ymd"
    )
    sheet: str | int | None = Field(default=None, description="A workbook's sheet, by name or number from 1")
    header_line: int | None = Field(
        default=None, ge=1, description="Line of the column names, from 1; default: detected"
    )
    columns: dict[str, ColumnSpec] = Field(
        default={}, description="Column and unit for each name, where the header does not say enough"
    )

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"{name!r} is not an encoding. Use one such as utf-8 or cp1252.") from None
        return name

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, text: str | None) -> str | None:
        if text is None:
            return None
        text = _DELIMITER_NAMES.get(text.lower(), text)
        if len(text) != 1 or not text.isascii() or text.isalnum() or text in '"\r\n\0':
            raise ValueError(f"{text!r} is not a delimiter. Use one punctuation mark, tab or whitespace.")
        return text
