-- The satellite ratios that shape NOx across a biome's ecoregions and seasons.
create view nox_shapes as
select study, method, biome, ecoregion, season, ratio, ratio_se, n, source_file, simulated
from store.nox_shapes
order by study, method, biome, ecoregion, season;
