-- FINN v2.5's table, in its order. Origins are in model_cells.
-- GenVegType: FINN's code for the vegetation type
-- GenVegDescript: FINN's name for it
-- CO2: CO2, g per kg of dry matter
-- CO: CO, g per kg of dry matter
-- CH4: CH4, g per kg of dry matter
-- NMOC: All non-methane organic gases, g per kg of dry matter
-- H2: H2, g per kg of dry matter
-- NOXasNO: NO + NO2 as NO, g per kg of dry matter
-- SO2: SO2, g per kg of dry matter
-- PM25: PM2.5, g per kg of dry matter
-- TPM: Total particulate matter, g per kg of dry matter
-- TPC: OC + BC, g per kg of dry matter
-- OC: OC, g per kg of dry matter
-- BC: BC, g per kg of dry matter
-- NH3: NH3, g per kg of dry matter
-- NO: NO, g per kg of dry matter
-- NO2: NO2, g per kg of dry matter
-- NMHC: Non-methane hydrocarbons, g per kg of dry matter
-- PM10: PM10, g per kg of dry matter
create view finn_factors as
select
    fire_type::integer as "GenVegType",
    fire_type_name as "GenVegDescript",
    max(ef_g_per_kg) filter (where label = 'CO2') as "CO2",
    max(ef_g_per_kg) filter (where label = 'CO') as "CO",
    max(ef_g_per_kg) filter (where label = 'CH4') as "CH4",
    max(ef_g_per_kg) filter (where label = 'NMOC') as "NMOC",
    max(ef_g_per_kg) filter (where label = 'H2') as "H2",
    max(ef_g_per_kg) filter (where label = 'NOXasNO') as "NOXasNO",
    max(ef_g_per_kg) filter (where label = 'SO2') as "SO2",
    max(ef_g_per_kg) filter (where label = 'PM25') as "PM25",
    max(ef_g_per_kg) filter (where label = 'TPM') as "TPM",
    max(ef_g_per_kg) filter (where label = 'TPC') as "TPC",
    max(ef_g_per_kg) filter (where label = 'OC') as "OC",
    max(ef_g_per_kg) filter (where label = 'BC') as "BC",
    max(ef_g_per_kg) filter (where label = 'NH3') as "NH3",
    max(ef_g_per_kg) filter (where label = 'NO') as "NO",
    max(ef_g_per_kg) filter (where label = 'NO2') as "NO2",
    max(ef_g_per_kg) filter (where label = 'NMHC') as "NMHC",
    max(ef_g_per_kg) filter (where label = 'PM10') as "PM10"
from store.model_cells
where model = 'finn'
group by fire_type, fire_type_name
order by fire_type;
