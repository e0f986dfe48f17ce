-- The studies behind each biome's factor: each one's value, adjustments and weight. `emberbase explain` prints it.
create view factor_explanations as
select
    species, biome, study, study_biome, platform, n, mce, ef_g_per_kg, mce_adjustment, lab_adjustment,
    study_adjustment, biome_adjustment, adjusted_g_per_kg, weight, note, source_file
from store.factor_explanations
order by species, biome, weight desc, study, study_biome, platform;
