"""Takes stored detections out of the warehouse a few days at a time, without their repeats.

The kinds `fires` and `activity` both count their detections this way.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimators.fires.repeats import find_repeats
from ingest.fires.labels import PROCESSINGS
from inventory.pipeline.plugin import StepContext
from inventory.sources.fires.overlap import overlapped
from inventory.sources.fires.settings import FireSettings
from inventory.warehouse.row import Row, table_name

ROWS_AT_ONCE = 500_000
# A static source ranks just under the archive: it replaces its near-real-time copy, and no archived fire.
_RANK_STEP = 1000
_STATIC_RANK = _RANK_STEP * PROCESSINGS.index("archive") - 1
_PLACE = ["time", "latitude", "longitude", "satellite", "file"]
_Fetched = tuple[pd.DataFrame, pd.DataFrame, pd.Timestamp, pd.Timestamp]
_DAYS = """
    select time::date as day, count(*) as n
    from store.{table} where owner in (select unnest(?))
    group by all order by day
"""
_ROWS = """
    with files as (select unnest($1) as owner, unnest(range(len($1)))::int as file)
    select file, rows.rowid as position, rows.* exclude (owner)
    from store.{table} as rows join files using (owner)
    where time >= $2 and time < $3
"""


@dataclass(frozen=True)
class Span:
    """The distinct detections of some whole days. `file` is a row's position in the list of loads."""

    rows: pd.DataFrame
    n_repeats: int
    end: pd.Timestamp
    is_last: bool


def repeats_among(reports: pd.DataFrame, static: pd.DataFrame, settings: FireSettings) -> np.ndarray:
    """Which reports to leave out. Both frames have the column `file`, and the preferred file comes first."""
    rank = _RANK_STEP * reports["processing"].cat.codes.astype(int) + reports["version"].fillna(0)
    rows = reports[[*_PLACE, "frp_mw"]].assign(rank=rank)
    if len(static) and (rank < _STATIC_RANK).any():
        rows = pd.concat([rows, static[_PLACE].assign(rank=_STATIC_RANK)], ignore_index=True)
    repeated = find_repeats(rows, settings.same_pixel_km, settings.reprocessed_km, settings.overpass_min)
    return repeated[: len(reports)]


def distinct_spans(
    context: StepContext, reports: type[Row], static: type[Row], loads: Sequence[str]
) -> Iterator[Span]:
    """The loads' detections in order of time. Of two copies, that of the load listed first is kept."""
    settings = context.settings(FireSettings)
    margin = pd.Timedelta(minutes=settings.overpass_min + 1)

    def fetch(table: type[Row], start: pd.Timestamp, end: pd.Timestamp) -> pd.DataFrame:
        parameters = [list(loads), (start - margin).to_pydatetime(), (end + margin).to_pydatetime()]
        rows = context.frame(_ROWS.format(table=table_name(table)), parameters)
        order = rows["file"].to_numpy(np.int64) << 40 | rows.pop("position").to_numpy(np.int64)
        return rows.take(np.argsort(order, kind="stable")).reset_index(drop=True)

    def without_repeats(fetched: _Fetched) -> Span:
        rows, static_rows, start, end = fetched
        repeated = repeats_among(rows, static_rows, settings)
        inside = rows["time"].between(start, end, inclusive="left").to_numpy()
        distinct = rows[inside & ~repeated].reset_index(drop=True)
        return Span(distinct, int((inside & repeated).sum()), end, end == spans[-1][1])

    days = context.frame(_DAYS.format(table=table_name(reports)), [list(loads)])
    spans = [
        (pd.Timestamp(span.iloc[0]), pd.Timestamp(span.iloc[-1]) + pd.Timedelta(days=1))
        for _, span in days["day"].groupby((days["n"].cumsum() - 1) // ROWS_AT_ONCE)
    ]
    fetched = ((fetch(reports, start, end), fetch(static, start, end), start, end) for start, end in spans)
    return context.progress(overlapped(without_repeats, fetched), len(spans), "Merging fire detections")
