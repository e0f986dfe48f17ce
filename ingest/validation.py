"""Runs a kind's rules through Great Expectations, and moves the values that fail into the rejects.

Readings are checked together, since a run costs the same for ten rows as for ten thousand.
"""

import os
import sys
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ingest.reading import Reading, Reject
from ingest.rules import Rule, Suite

_OWN_LINE = "_stated_on_line"
"""Ends a column that gives the line of a value stated apart from its row. Validation uses it up."""


@dataclass(frozen=True)
class Outcome:
    """How one reading fared against one rule."""

    frame: str
    expectation: str
    rule: Rule
    n_checked: int
    n_failed: int


@cache
def _batch_definition() -> Any:
    # The import takes seconds, so it waits until a file needs checking.
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import great_expectations as gx
        from great_expectations.data_context.types.base import ProgressBarsConfig

        context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("readings").add_dataframe_asset("frames")
    return asset.add_batch_definition_whole_dataframe("whole")


def _expectation(rule: Rule, column: str) -> Any:
    from great_expectations import expectations

    if rule.required:
        return expectations.ExpectColumnValuesToNotBeNull(column=column)
    if rule.allowed is not None:
        return expectations.ExpectColumnValuesToBeInSet(column=column, value_set=list(rule.allowed))
    # An open end still refuses infinity.
    return expectations.ExpectColumnValuesToBeBetween(
        column=column,
        min_value=-sys.float_info.max if rule.low is None else rule.low,
        max_value=sys.float_info.max if rule.high is None else rule.high,
        strict_min=rule.strict_low,
    )


def _failures(frame: pd.DataFrame, rules: Sequence[Rule]) -> list[tuple[str, NDArray[Any], NDArray[Any]]]:
    """For each rule: the expectation's name, which rows it checked, and the positions that failed."""
    definition = _batch_definition()
    from great_expectations import ExpectationSuite

    # Each rule gets a column of its own, in which the rows that it does not concern always pass.
    subjects, checked = {}, []
    for number, rule in enumerate(rules):
        values = frame[rule.column] if rule.column in frame else pd.Series(np.nan, index=frame.index)
        applies = frame.eval(rule.where, engine="python").fillna(False).to_numpy(bool) if rule.where else True
        present = values.notna().to_numpy()
        if rule.required:
            subjects[f"rule_{number}"] = np.where(applies & ~present, np.nan, 0).astype("float32")
        else:
            values = values if rule.allowed is not None else values.astype(float)
            subjects[f"rule_{number}"] = values.where(present & applies)
        checked.append(applies & (present | rule.required))
    suite = ExpectationSuite(
        "rules", [_expectation(rule, name) for rule, name in zip(rules, subjects, strict=True)]
    )
    batch = definition.get_batch({"dataframe": pd.DataFrame(subjects, index=frame.index, copy=False)})
    results = batch.validate(
        suite, result_format={"result_format": "COMPLETE", "partial_unexpected_count": 0}
    )
    by_column = {result.expectation_config.kwargs["column"]: result for result in results.results}
    failures = []
    for name, was_checked in zip(subjects, checked, strict=True):
        result = by_column[name]
        failed = np.array(result.result.get("unexpected_index_list", []), dtype=int)
        if len(failed) != result.result.get("unexpected_count"):
            raise RuntimeError(f"Great Expectations did not list every failure: {result.exception_info}")
        failures.append((result.expectation_config.type, was_checked, failed))
    return failures


def _rejects(frame: pd.DataFrame, rows: NDArray[Any], rule: Rule) -> list[Reject]:
    def cells(column: str) -> list[Any]:
        values = frame[column].iloc[rows] if column in frame else [None] * len(rows)
        return [None if pd.isna(value) else value for value in values]

    own_line = rule.column + _OWN_LINE
    lines = cells(own_line if own_line in frame else "line")
    # In a long table, the species says more than the name of the value column.
    return [
        Reject(
            rule.reason,
            line=None if line is None else int(line),
            column=f"{rule.column} of {species}" if species and not rule.keep_row else rule.column,
            value=None if value is None else str(value),
            file=file,
        )
        for line, value, species, file in zip(
            lines, cells(rule.column), cells("species"), cells("source_file"), strict=True
        )
    ]


def validate(readings: Sequence[Reading], suite: Suite) -> list[list[Outcome]]:
    """Check the readings, changing them in place, and give each one's outcomes."""
    outcomes: list[list[Outcome]] = [[] for _ in readings]
    for name, rules in suite.items():
        members = [i for i, reading in enumerate(readings) if len(reading.frames.get(name, ()))]
        if not members or not rules:
            continue
        frames = [readings[i].frames[name] for i in members]
        failures = _failures(pd.concat(frames, ignore_index=True), rules)
        starts = np.cumsum([0, *map(len, frames)])
        for i, frame, start, stop in zip(members, frames, starts, starts[1:], strict=False):
            dropped, cleaned = np.zeros(len(frame), bool), frame
            for rule, (expectation, checked, failed) in zip(rules, failures, strict=True):
                rows = failed[(failed >= start) & (failed < stop)] - start
                if n_checked := int(checked[start:stop].sum()):
                    outcomes[i].append(Outcome(name, expectation, rule, n_checked, len(rows)))
                if not len(rows):
                    continue
                readings[i].rejects.extend(_rejects(frame, rows, rule))
                bad = np.isin(np.arange(len(frame)), rows)
                if rule.keep_row:
                    cleaned = cleaned.assign(**{rule.column: cleaned[rule.column].mask(bad)})
                else:
                    dropped |= bad
            readings[i].frames[name] = cleaned[~dropped] if dropped.any() else cleaned
    for reading in readings:
        reading.rejects = list(dict.fromkeys(reading.rejects))
        for name, frame in reading.frames.items():
            if own_lines := [column for column in frame if column.endswith(_OWN_LINE)]:
                reading.frames[name] = frame.drop(columns=own_lines)
    return outcomes
