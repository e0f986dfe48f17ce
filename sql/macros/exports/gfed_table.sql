-- The table of 'gfed4' or 'gfed5', with a column per fire type.
create macro gfed_table(gfed_version) as table
select
    label as species,
    max(ef_g_per_kg) filter (where fire_type = 'SAVA') as "SAVA",
    max(ef_g_per_kg) filter (where fire_type = 'BORF') as "BORF",
    max(ef_g_per_kg) filter (where fire_type = 'TEMF') as "TEMF",
    max(ef_g_per_kg) filter (where fire_type = 'DEFO') as "DEFO",
    max(ef_g_per_kg) filter (where fire_type = 'PEAT') as "PEAT",
    max(ef_g_per_kg) filter (where fire_type = 'AGRI') as "AGRI"
from store.model_cells
where model = gfed_version
group by position, label
order by position;
