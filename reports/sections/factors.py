"""The searchable table of recommended factors."""

from typing import Any

import pandas as pd

from reports.drawing import BIOME_ORDER
from reports.parts import SearchableFactors, Section, Views
from reports.words import PLACE, number

# factor_explanations is by biome, so a place's own studies are those of its biome that measured there.
# Studies are joined by the ASCII unit separator, since a name may hold a comma.
_FACTORS = f"""
with weighed as (
    select species, biome, study, bool_or(study_biome = biome) as in_biome, round(sum(weight), 9) as weight
    from factor_explanations where weight > 0 group by all
),
places as (select distinct species, biome, ecoregion, season from emission_factors),
measured_in as (
    select distinct species, biome, study, ecoregion_key as ecoregion, season_key as season
    from measured_factors,
        unnest([ecoregion, 'all']) as e(ecoregion_key), unnest([season, 'all']) as s(season_key)
    where not simulated
),
sources as (
    select species, biome, ecoregion, season,
        string_agg(study, chr(31) order by weight desc, study) filter (own) as own,
        string_agg(study, chr(31) order by weight desc, study) filter (not own) as others
    from (
        select species, biome, ecoregion, season, study, weight,
            in_biome and ({PLACE} = '' or measured_in.study is not null) as own
        from places join weighed using (species, biome)
        left join measured_in using (species, biome, study, ecoregion, season)
    )
    group by all
),
satellites as (
    select biome, string_agg(distinct study, ', ' order by study) as shaped_by
    from nox_shapes where not simulated group by all
)
select species, replace(biome, '_', ' ') as biome_name, {PLACE} as place, mce_class,
    replace(basis, '_', ' ') as basis, ef_g_per_kg as ef, se_g_per_kg as se, low_g_per_kg as low,
    high_g_per_kg as high, mce, extrapolated, own, others,
    concat_ws('; ', note, case when basis = 'shaped' then 'satellite ratios of ' || shaped_by end) as note
from emission_factors
left join sources using (species, biome, ecoregion, season)
left join satellites using (biome)
order by sum(n_studies) over (partition by species) desc, species,
    {BIOME_ORDER}, place, ecoregion, mce_class <> 'all', mce"""

_NAMES = """
select species, coalesce(name, species) as name, coalesce(formula, '') as formula,
    list_sort([alias for alias in coalesce(aliases, []) if not starts_with(alias, 'InChI=')]) as aliases
from species semi join emission_factors using (species) order by species"""


def _packed(column: pd.Series) -> dict[str, list[Any]]:
    """Each value once, and its index for each row. Most of a large table's text repeats."""
    codes, values = pd.factorize(column.fillna(""))
    return {"values": values.tolist(), "codes": codes.tolist()}


def section(views: Views) -> Section:
    """Every recommended factor, the best studied first."""
    rows = views.frame(_FACTORS).rename(columns={"biome_name": "biome"})
    for name in ("ef", "se", "low", "high", "mce"):
        rows[name] = rows[name].map(number)
    names = {row.species: [row.name, row.formula, *row.aliases] for row in views.frame(_NAMES).itertuples()}
    packed = {"columns": {name: _packed(rows[name]) for name in rows}, "names": names}
    return Section(
        "factors",
        "Emission factors",
        "In g per kg of dry matter, with NOx as NO. The range should hold 68 % of new field studies. "
        "Open a row for its standard error and all its studies.",
        [SearchableFactors(len(rows), packed)],
        "No factors yet. Set published = true, or add a factors, neiva, burn or aircraft source that is "
        "not simulated and names a biome.",
    )
