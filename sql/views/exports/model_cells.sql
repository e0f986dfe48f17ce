-- Each cell of the models' tables, with its origin.
create view model_cells as
select model, label, fire_type, biome, ef_g_per_kg, origin, n_studies, detail
from store.model_cells
order by model, position, fire_type;
