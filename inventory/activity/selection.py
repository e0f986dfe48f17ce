"""The real activity that an export covers, and its factors."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ingest.errors import InputError, did_you_mean
from inventory.activity.options import EmissionsExport
from inventory.plugin import ExportContext

KEYS = ["factor_set", "fire_type", "biome", "ecoregion", "season"]
_CHOSEN = """
    not simulated and list_contains($1, study) and date <= $3::date and date + n_days::int > $2::date
    and latitude + cell_deg / 2 >= $5 and latitude - cell_deg / 2 <= $7
    and ((longitude + cell_deg / 2 - $4 + 1e-9 + 720) % 360 <= $6 - $4 + cell_deg + 2e-9)
"""


class Selection:
    """Activity within an export's studies and days, and a box whose east may lie past 180."""

    def __init__(self, context: ExportContext, options: EmissionsExport, box: Sequence[float]) -> None:
        self._context, self._options, self._box = context, options, [float(edge) for edge in box]
        self.studies = self._real_studies()
        self.kinds = self.query(
            f"""
            select {", ".join(KEYS)}, sum(dry_matter_kg) as dry_matter_kg, max(n_days) as n_days,
                min(date) as first_day, max(date + n_days::int - 1) as last_day,
                count(*) filter (coalesce(area_m2, 0) = 0 and dry_matter_kg > 0) as n_without_area
            from chosen group by all order by all
            """
        )
        """A row for each combination of `KEYS`."""
        if self.kinds.empty:
            fix = "Widen or remove the export's `start`, `end` and `bbox`."
            raise InputError(options.path, "no activity lies within the export's filters", fix)
        self.first_day: dt.date = options.start or self.kinds["first_day"].min().date()
        self.last_day: dt.date = options.end or self.kinds["last_day"].max().date()

    def query(self, sql: str, first: dt.date | None = None, last: dt.date | None = None) -> pd.DataFrame:
        """A query on `chosen`: the selected rows that touch these days, by default the export's."""
        days = first or self._options.start or dt.date.min, last or self._options.end or dt.date.max
        chosen = f"with chosen as not materialized (select * from store.activity where {_CHOSEN})"
        return self._context.frame(f"{chosen} {sql}", [self.studies, *days, *self._box])

    def months(self, columns: str) -> Iterator[tuple[pd.DatetimeIndex, pd.DataFrame]]:
        """Each month's days and the rows that touch them, in a fixed order. `kind` indexes `kinds`."""
        days = pd.date_range(self.first_day, self.last_day)
        kinds = self.kinds[KEYS].reset_index(names="kind")
        for _, month in days.to_series().groupby(days.to_period("M")):
            rows = self.query(
                f"select date, n_days, {columns}, dry_matter_kg, {', '.join(KEYS)} from chosen order by all",
                month.index[0].date(),
                month.index[-1].date(),
            )
            yield month.index, rows.astype(kinds[KEYS].dtypes).merge(kinds, on=KEYS, how="left")

    def canonical(self, names: Sequence[str]) -> list[str]:
        """Species by their own names, from any alias."""
        found = self._context.frame(
            """
            select name, coalesce(
                (select min(species) from store.stock_factors where species = name), species_named(name), name
            ) as species
            from (select unnest(?::varchar[]) as name)
            """,
            [list(names)],
        )
        return list(dict.fromkeys(found.set_index("name")["species"].to_dict()[name] for name in names))

    def factors(self, species: Sequence[str]) -> pd.DataFrame:
        """g/kg, with a row for each of `kinds` and a column for each species; NaN where there is none."""
        found = self._context.frame(
            f"""
            select {", ".join(KEYS)}, species, ef_g_per_kg from activity_factors
            where species in ({", ".join("?" * len(species))})
            """,
            species,
        )
        wide = found.pivot(index=KEYS, columns="species", values="ef_g_per_kg")
        return wide.reindex(index=pd.MultiIndex.from_frame(self.kinds[KEYS]), columns=species).astype(float)

    def complete_factors(self, species: Sequence[str]) -> tuple[NDArray[np.float64], str]:
        """`factors` in kg/kg without gaps, and what was zeroed. A gap stops the export unless allowed."""
        factors, gaps = self.factors(species), []
        for name in species:
            lacking = self.kinds[factors[name].isna().to_numpy() & (self.kinds["dry_matter_kg"] > 0)]
            if factors[name].isna().all() and name not in (known := self._species_with_factors()):
                fix = f"{did_you_mean(name, known)}Choose `species` from the view activity_factors."
                if not known:
                    fix = "Add evidence, set `published = true`, or give the source a table of `factors`."
                raise InputError(self._options.path, f"there is no factor for {name!r}", fix)
            if len(lacking):
                share = lacking["dry_matter_kg"].sum() / self.kinds["dry_matter_kg"].sum()
                biomes = sorted(set(lacking["biome"].replace("all", "an unknown biome")))
                gaps.append(f"{name} in {', '.join(biomes)} ({100 * share:.2g} % of the dry matter)")
        if gaps and self._options.missing_factors == "stop":
            raise InputError(
                self._options.path,
                f"activity has no factor for {'; '.join(gaps)}",
                "Add factors or biomes for it, shorten `species`, or leave it out with "
                '`missing_factors = "zero"`.',
            )
        zeroed = f"Left out for want of a factor: {'; '.join(gaps)}." if gaps else ""
        if zeroed:
            self._context.note(zeroed)
        return factors.fillna(0).to_numpy() / 1000, zeroed

    def _species_with_factors(self) -> list[str]:
        return self._context.frame("select distinct species from activity_factors")["species"].tolist()

    def _real_studies(self) -> list[str]:
        studies = self._context.frame(
            "select distinct study, simulated from store.activity_totals order by all"
        )
        real = studies.loc[~studies["simulated"], "study"].tolist()
        if not real:
            cause = (
                "the only activity is simulated, and is never exported"
                if len(studies)
                else "there is no activity"
            )
            raise InputError(self._options.path, cause, 'Add a [[source]] with kind = "activity".')
        for name in self._options.study:
            if name not in real:
                fix = f"{did_you_mean(name, real)}The studies are: {', '.join(real)}."
                raise InputError(self._options.path, f"the study {name!r} has no real activity", fix)
        if len(real) > 1 and not self._options.study:
            self._context.note(f"It adds up the activity of {', '.join(real)}. Set `study` to choose.")
        return sorted(set(self._options.study)) or real


def share_within(rows: pd.DataFrame, first: pd.Timestamp, last: pd.Timestamp) -> NDArray[np.float64]:
    """The share of each row's days that lie from `first` to `last`."""
    start, n_days = (rows["date"] - first).dt.days.to_numpy(), rows["n_days"].to_numpy()
    overlap = np.minimum(start + n_days, (last - first).days + 1) - np.maximum(start, 0)
    return np.maximum(overlap, 0) / n_days
