-- How much single fires differ: the distribution of NOx rate over power among fires above 5000 MW, by default.
create view large_fire_coefficients as
select
    study, method, biome, n, n_not_positive, mean_g_per_mj, sd_g_per_mj, geometric_mean_g_per_mj, geometric_sd,
    source_file, simulated
from store.large_fire_coefficients
order by study, method, simulated, biome;
