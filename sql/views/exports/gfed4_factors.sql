-- GFED4.1s's table, in its order. NOx is as NO; C, TPC and the lumps are carbon. Origins are in model_cells.
-- species: The species, as GFED spells it
-- SAVA: Savanna and grassland, g per kg of dry matter
-- BORF: Boreal forest, g per kg of dry matter
-- TEMF: Temperate forest, g per kg of dry matter
-- DEFO: Tropical forest, g per kg of dry matter
-- PEAT: Peat, g per kg of dry matter
-- AGRI: Cropland, g per kg of dry matter
create view gfed4_factors as
from gfed_table('gfed4');
