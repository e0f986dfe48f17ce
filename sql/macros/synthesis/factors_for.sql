-- A table of every biome and species, each at the most specific level that ef_for finds for an ecoregion and season
-- ('all' or NULL for none). With an MCE the factors are for fires of that MCE; with NULL, for the place's own.
create macro factors_for(given_ecoregion, given_season, given_mce) as table
with asked as (
    select
        lower(trim(given_ecoregion::varchar)) as ecoregion,
        replace(folded_key(coalesce(given_season, 'all')), 'fall', 'autumn') as season,
        given_mce::double as mce,
        (select min(mce_tolerance) + 1e-9 from store.synthesis_settings) as tolerance
),

most_specific as (
    select f.*, asked.mce as asked_mce, asked.tolerance
    from store.emission_factors as f, asked
    where
        f.mce_class = 'all'
        and asked.season in ('all', 'winter', 'spring', 'summer', 'autumn')
        and (f.ecoregion = 'all' or lower(f.ecoregion) = asked.ecoregion)
        and (f.season = 'all' or f.season = asked.season)
    qualify row_number() over (partition by f.biome, f.species order by f.ecoregion = 'all', f.season = 'all') = 1
),

at_mce as (
    select
        c.biome, c.ecoregion, c.season, c.species,
        (
            c.knots_g_per_kg[s.position]
            + (c.knots_g_per_kg[s.position + 1] - c.knots_g_per_kg[s.position])
            * (asked.mce - s.mce_from) / (s.mce_to - s.mce_from)
        ) * (c.share_at_zero + c.share_per_mce * asked.mce) as ef_g_per_kg
    from store.factor_curves as c
    join store.mce_segments as s using (biome, ecoregion, season)
    join asked on s.mce_from <= asked.mce and (asked.mce < s.mce_to or (asked.mce = 1 and s.mce_to = 1))
),

chosen as (
    select
        f.*,
        case when f.asked_mce is null then f.ef_g_per_kg else at_mce.ef_g_per_kg end as chosen_ef,
        chosen_ef / nullif(f.ef_g_per_kg, 0) as moved_by
    from most_specific as f
    left join at_mce using (biome, ecoregion, season, species)
)

select
    biome, ecoregion, season, species, chosen_ef as ef_g_per_kg,
    coalesce(se_g_per_kg * moved_by, 0) as se_g_per_kg,
    coalesce(low_g_per_kg * moved_by, 0) as low_g_per_kg,
    coalesce(high_g_per_kg * moved_by, 0) as high_g_per_kg,
    coalesce(asked_mce, mce) as mce, n_studies, basis, measured_share, in_nmoc, note,
    case
        when asked_mce is null or asked_mce = mce then extrapolated
        else coalesce(asked_mce not between mce_min - tolerance and mce_max + tolerance, true)
    end as extrapolated
from chosen
where chosen_ef is not null
order by biome, species;
