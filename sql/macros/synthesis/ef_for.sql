-- The most specific recommended factor in g/kg: of the ecoregion in the season, else of the ecoregion, else of the
-- season, else of the biome. Ecoregion and season may be NULL or 'all'. NULL for an unknown species, biome or season.
create macro ef_for(given_species, given_biome, given_ecoregion, given_season) as (
    -- The odd column names keep them from capturing a caller's columns.
    with known_factors as (
        select
            f.species as known_species, f.biome as known_biome, lower(f.ecoregion) as known_ecoregion,
            f.season as known_season, f.ef_g_per_kg as known_ef,
            2 * (f.ecoregion <> 'all')::integer + (f.season <> 'all')::integer as known_detail
        from store.emission_factors as f
        where f.mce_class = 'all'
    ),

    asked as (
        select
            species_named(given_species) as asked_species,
            folded_key(given_biome) as asked_biome,
            lower(trim(given_ecoregion::varchar)) as asked_ecoregion,
            replace(folded_key(coalesce(given_season, 'all')), 'fall', 'autumn') as asked_season
    )

    select arg_max(known_ef, known_detail)
    from asked
    join known_factors on known_species = asked_species and known_biome = asked_biome
    where
        asked_season in ('all', 'winter', 'spring', 'summer', 'autumn')
        and (known_ecoregion = 'all' or known_ecoregion = asked_ecoregion)
        and (known_season = 'all' or known_season = asked_season)
);
