"""Gives activity its keys, and tells the user what will be missing from emissions or counted twice."""

import pyarrow as pa

from ingest.vocabulary.keys import ALL
from inventory.activity.tables import Activity, ActivityTotal
from inventory.geography.classify import Atlas
from inventory.plugin import StepContext

_TOTALS = """
    select study, source_file, simulated, factor_set, fire_type, biome, ecoregion, season,
        -- Decimals add up to the same in any order.
        sum(dry_matter_kg::decimal(38, 9))::double as dry_matter_kg, count(*) as n_rows
    from store.activity
    group by all
"""
_OVERLAP = """
    with cells as (
        select distinct simulated, study, load, source_file, date, floor(latitude) as y, floor(longitude) as x
        from store.activity
    ),
    shared as (
        select min(source_file) as one, max(source_file) as other from cells
        group by simulated, date, y, x having min(load) <> max(load)
        union all
        select min(source_file), max(source_file) from cells
        group by simulated, date_trunc('month', date), y, x having min(study) <> max(study)
    )
    select one, other from shared group by all order by count(*) desc, one, other limit 1
"""


def add_keys(context: StepContext) -> None:
    """The file's biome and ecoregion stand. The maps fill in those that it lacks."""
    atlas = Atlas(context)
    for batch in context.batches("select owner as load, * exclude (owner) from store.activity_reports"):
        rows = batch.select(["latitude", "longitude", "date", "n_days", "simulated", "biome", "ecoregion"])
        places = rows.to_pandas(date_as_object=False)
        mapped = atlas.classify(places["latitude"], places["longitude"], places["date"], places["simulated"])
        keys = {key: places[key].where(places[key] != ALL, mapped[key]) for key in ("biome", "ecoregion")}
        keys["season"] = mapped["season"].where(places["n_days"] <= 31, ALL)
        keyed = pa.Table.from_batches([batch]).drop_columns(["biome", "ecoregion"])
        for key, values in keys.items():
            keyed = keyed.append_column(key, pa.array(values))
        context.write(Activity, keyed)
    atlas.report()
    context.write_query(ActivityTotal, _TOTALS)
    for one, other in context.frame(_OVERLAP).itertuples(index=False):
        context.note(
            f"{one} and {other} have fires in the same places at the same times, and `emissions` holds both. "
            "If they describe the same fires, choose one by `study` in queries and exports."
        )


def report_missing_factors(context: StepContext) -> None:
    """A note for each biome that has dry matter and no factor at all."""
    lacking = context.frame(
        """
        with served as (
            select distinct factor_set, fire_type, biome, ecoregion, season
            from activity_factors where ef_g_per_kg is not null
        )
        select factor_set, biome, simulated, sum(dry_matter_kg) as kg
        from store.activity_totals anti join served using (factor_set, fire_type, biome, ecoregion, season)
        group by all having kg > 0 order by all
        """
    )
    for factor_set, biome, simulated, kg in lacking.itertuples(index=False):
        unknown = "has no biome. Give the rows or the source a `biome`, or add a `land_cover` source"
        cause = unknown if biome == ALL else f"in {biome} has no factor in the set {factor_set!r}"
        context.note(
            f"{kg:.4g} kg of {'simulated ' * simulated}dry matter {cause}. "
            "Its emissions are NULL; see the view emission_coverage."
        )
