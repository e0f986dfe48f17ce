-- Each study's mean lab optical properties, per fuel and per biome. Every burn counts once.
-- level: fuel for a fuel's mean, biome for the mean over all of a biome's burns
-- fuel: What burned; 'all' in a biome's mean
-- mce: Mean MCE of the burns that have the property
-- value: Mean of the burns' values
-- sd: Standard deviation among the burns
-- n: Number of burns
create view burn_optic_means as
with optics as (
    select o.*, b.fuel, b.biome, b.mce
    from store.burn_optics as o
    join store.burns as b using (study, burn)
    where o.status = 'ok'
),
levels as (
    select 'fuel' as level, * from optics where fuel is not null
    union all
    select 'biome' as level, * replace ('all' as fuel) from optics
)
select
    study, level, biome, fuel, property, wavelength_nm, short_nm, long_nm,
    avg(mce order by burn) as mce,
    avg(value order by burn) as value,
    stddev_samp(value order by burn) as sd,
    unit,
    count(*) as n,
    simulated
from levels
group by study, level, biome, fuel, property, wavelength_nm, short_nm, long_nm, unit, simulated
