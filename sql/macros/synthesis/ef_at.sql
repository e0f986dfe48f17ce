-- A biome's recommended factor in g/kg, for fires of any MCE from 0.5 to 1. Takes any name of the species.
-- NULL for a species or biome with no factor, and for an MCE outside that range.
create macro ef_at(given_species, given_biome, given_mce) as (
    -- The odd column names keep them from capturing a caller's columns, such as species, biome or mce.
    with known_curves as (
        select
            c.species as known_species, c.biome as known_biome, s.mce_from as known_from, s.mce_to as known_to,
            c.knots_g_per_kg[s.position] as known_start, c.knots_g_per_kg[s.position + 1] as known_end,
            c.share_at_zero as known_share, c.share_per_mce as known_share_per_mce
        from store.factor_curves as c
        join store.mce_segments as s on s.biome = c.biome and s.ecoregion = c.ecoregion and s.season = c.season
        where c.ecoregion = 'all' and c.season = 'all'
    ),

    asked as (
        select
            species_named(given_species) as asked_species,
            folded_key(given_biome) as asked_biome,
            given_mce::double as asked_mce
    )

    select
        min(
            (known_start + (known_end - known_start) * (asked_mce - known_from) / (known_to - known_from))
            * (known_share + known_share_per_mce * asked_mce)
        )
    from asked
    join known_curves on known_species = asked_species and known_biome = asked_biome
    where known_from <= asked_mce and (asked_mce < known_to or (asked_mce = 1 and known_to = 1))
);
