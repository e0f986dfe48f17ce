-- The recommended emission factors. Filter on all four keys: 'all' marks a key that is not split.
create view emission_factors as
select
    biome, ecoregion, season, mce_class, species, ef_g_per_kg, se_g_per_kg, low_g_per_kg, high_g_per_kg, mce,
    n_studies, basis, measured_share, extrapolated, median_g_per_kg, mce_basis, mce_min, mce_max, in_nmoc,
    consistency_factor, note
from store.emission_factors
order by biome, ecoregion <> 'all', ecoregion, season <> 'all', season, mce_class, species;
