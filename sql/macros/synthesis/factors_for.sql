-- A table of every biome and species, each at the most specific level that ef_for finds for an ecoregion and season
-- ('all' or NULL for none). With an MCE the factors are for fires of that MCE; with NULL, for the place's own.
create macro factors_for(given_ecoregion, given_season, given_mce) as table
with asked as (
    select
        given_ecoregion::varchar as asked_ecoregion,
        region_of(given_ecoregion::varchar) as asked_region,
        season_named(coalesce(given_season, 'all')) as asked_season,
        given_mce::double as asked_mce
),

stretches as (
    select
        place.biome, place.ecoregion, place.season, stretch, asked_mce,
        place_rank(place, asked_ecoregion, asked_region, asked_season) as rank
    from store.factor_places as place
    join store.mce_segments as stretch using (biome, ecoregion, season)
    cross join asked
    where
        asked_season is not null and rank is not null and (asked_mce is null or place.mce is not null)
        and stretch_holds(stretch, coalesce(asked_mce, place.mce))
),

points as (
    select curve.* exclude (knots_g_per_kg), asked_mce, curve_point(curve, stretch, asked_mce) as point
    from factor_parameters as curve
    join stretches using (biome, ecoregion, season)
    -- The join implies this, but only a condition on constants spares DuckDB the other places' curves.
    where
        (curve.ecoregion = 'all' or coalesce(given_ecoregion::varchar, 'all') <> 'all')
        and (curve.season = 'all' or coalesce(given_season, 'all') <> 'all')
    qualify row_number() over (partition by curve.biome, curve.species order by rank) = 1
)

select
    biome, ecoregion, season, species,
    point.ef as ef_g_per_kg,
    point.ef * sqrt(point.error) as se_g_per_kg,
    point.ef * study_quantile(point.spread, -1) as low_g_per_kg,
    point.ef * study_quantile(point.spread, 1) as high_g_per_kg,
    point.mce, n_studies, basis, measured_share, in_nmoc, note, point.extrapolated,
    case when asked_mce is null then mce_basis else 'given' end as mce_basis, studies as place_studies
from points
order by biome, species;
