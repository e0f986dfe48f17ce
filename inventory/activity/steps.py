"""Gives activity its keys, and tells the user what will be missing from emissions or counted twice."""

import pyarrow as pa

from ingest.vocabulary.keys import ALL
from inventory.activity.tables import Activity, ActivityTotal
from inventory.geography.classify import Atlas
from inventory.plugin import StepContext

ROWS_PER_GROUP = 122_880
"""DuckDB writes whole row groups straight to disk. Batches of other sizes it has to merge afterwards."""

_TOTALS = """
    select study, source_file, simulated, factor_set, fire_type, biome, ecoregion, season,
        -- Decimals add up to the same in any order.
        sum(dry_matter_kg::decimal(38, 9))::double as dry_matter_kg, count(*) as n_rows
    from store.activity
    group by all
"""
# Two files that share a day and a degree square, or two studies that share a month and one.
_OVERLAP = """
    with loads as (
        select load, study, source_file, row_number() over (order by study, source_file, load)::int as number
        from (select distinct load, study, source_file from store.activity)
    ),
    days as (
        select simulated, date, floor(latitude)::int as y, floor(longitude)::int as x,
            min(number) as low, max(number) as high
        from store.activity join loads using (load)
        where (select count(*) from loads) > 1
        group by all
    ),
    months as (
        select min(low) as low, max(high) as high, min([low, high]) filter (low < high) as same_day
        from days group by simulated, date_trunc('month', date), y, x
    )
    select one.source_file as one, other.source_file as other
    from months
    join loads as one on one.number = coalesce(same_day[1], low)
    join loads as other on other.number = coalesce(same_day[2], high)
    where same_day is not null or one.study <> other.study
    group by all order by count(*) desc, 1, 2 limit 1
"""


def add_keys(context: StepContext) -> None:
    """The file's biome and ecoregion stand. The maps fill in those that it lacks."""
    atlas = Atlas(context)
    query = "select owner as load, * exclude (owner) from store.activity_reports"
    for batch in context.batches(query, rows=4 * ROWS_PER_GROUP):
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
