-- Coefficients from one regression, without intercept, of all fires' rates on their power in each biome.
-- Only studies with fires that burned in several biomes have rows.
-- biome: Biome
-- n: Number of fires with some power in the biome
create view mixed_fuel_coefficients as
select study, method, biome, ec_g_per_mj, se_g_per_mj, ef_g_per_kg, n, n_shared, r2, status, source_file, simulated
from store.mixed_fuel_coefficients
order by study, method, simulated, biome;
