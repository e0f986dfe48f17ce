-- Each fire's aged mode by each method, with the inputs that were used, before a plume's fires are averaged.
-- method: fit_dmdx or fit_dmdxdz (the paper's fits), or emulator (of our sectional model)
-- dpm_nm: Aged median dry diameter, after any gain or loss of organic aerosol
-- sigma: Aged geometric standard deviation
-- loading: The method's weight for the fire: dM/dx in kg/m for fit_dmdx, else dM/dxdz in kg/m2
-- aerosol_kg_per_s: Aerosol emitted: flux times area
create view aged_fire_sizes as
with methods (method) as (values ('fit_dmdx'), ('fit_dmdxdz'), ('emulator'))

select
    study,
    plume,
    method,
    case method
        when 'fit_dmdx' then dmdx_dpm_nm when 'fit_dmdxdz' then dmdxdz_dpm_nm else emulator_dpm_nm
    end as dpm_nm,
    case method
        when 'fit_dmdx' then dmdx_sigma when 'fit_dmdxdz' then dmdxdz_sigma else emulator_sigma
    end as sigma,
    case when method = 'fit_dmdx' then dmdx_in_range else in_range end as in_range,
    case when method = 'emulator' then dpm_sd_nm end as dpm_sd_nm,
    case when method = 'emulator' then sigma_sd end as sigma_sd,
    mass_flux_kg_per_m2_s * fire_area_km2 * 1e6 as aerosol_kg_per_s,
    aerosol_kg_per_s / wind_m_per_s / case when method = 'fit_dmdx' then 1 else mixing_depth_m end as loading,
    mass_flux_kg_per_m2_s, fire_area_km2, wind_m_per_s, mixing_depth_m, age_min,
    dpm0_nm, sigma0, oa_ratio, bc_fraction, density_kg_per_m3, assumed,
    time, latitude, longitude, biome, ecoregion, season,
    n_fires_listed, origin, wind_file, source_file, line, load, simulated
from store.aged_fires
cross join methods
where method = 'fit_dmdx' or mixing_depth_m is not null;
