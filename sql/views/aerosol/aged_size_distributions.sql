-- The aged lognormal mode of each plume by each method. Several fires are averaged by their loading.
-- The methods that need a mixing depth appear only if every fire of the plume has one.
-- particles_per_kg: Particles per kg of aged aerosol, for this diameter and width
-- particles_per_kg_emitted: The same particles per kg of aerosol as it was emitted
-- age_min: Time since emission; of several fires, the mean by loading
-- biome: Biome; of several fires, that of the one with most loading
-- ecoregion: Ecoregion; of several fires, that of the one with most loading
-- season: Local season; of several fires, that of the one with most loading
-- n_fires: Fires averaged
-- n_fires_rejected: Fires of the plume that are missing from the average; see rejected_rows
create view aged_size_distributions as
with lone_fires as (
    select
        study, plume, method, dpm_nm, sigma, in_range, dpm_sd_nm, sigma_sd,
        oa_ratio * (1 - bc_fraction) + bc_fraction as mass_ratio,
        density_kg_per_m3, aerosol_kg_per_s, age_min, biome, ecoregion, season,
        1 as n_fires, 0 as n_fires_rejected, origin, source_file, simulated
    from aged_fire_sizes
    where n_fires_listed = 1
),

shared_fires as (
    -- The smallest weight lets a plume whose fires emit nothing keep its fresh size.
    select *, greatest(loading, 1e-100) as weight
    from aged_fire_sizes
    where n_fires_listed > 1
    qualify count(*) over (partition by load, plume, method) = count(*) filter (method = 'fit_dmdx')
        over (partition by load, plume)
),

averaged_fires as (
    select
        study, plume, method,
        sum(weight * dpm_nm) / sum(weight) as dpm_nm,
        sum(weight * sigma) / sum(weight) as sigma,
        bool_and(in_range) as in_range,
        sum(weight * dpm_sd_nm) / sum(weight) as dpm_sd_nm,
        sum(weight * sigma_sd) / sum(weight) as sigma_sd,
        sum(weight * (oa_ratio * (1 - bc_fraction) + bc_fraction)) / sum(weight) as mass_ratio,
        density_kg_per_m3,
        sum(aerosol_kg_per_s) as aerosol_kg_per_s,
        sum(weight * age_min) / sum(weight) as age_min,
        first(biome order by weight desc, line) as biome,
        first(ecoregion order by weight desc, line) as ecoregion,
        first(season order by weight desc, line) as season,
        count(*) as n_fires,
        max(n_fires_listed) - count(*) as n_fires_rejected,
        origin, source_file, simulated
    from shared_fires
    group by load, study, plume, method, density_kg_per_m3, origin, source_file, simulated
),

plumes as (
    select * from lone_fires
    union all
    select * from averaged_fires
)

select
    study, plume, method, dpm_nm, sigma, in_range, dpm_sd_nm, sigma_sd,
    particles_per_kg(dpm_nm, sigma, density_kg_per_m3 := density_kg_per_m3) as particles_per_kg,
    particles_per_kg * mass_ratio as particles_per_kg_emitted,
    aerosol_kg_per_s, age_min, biome, ecoregion, season,
    n_fires, n_fires_rejected, origin, source_file, simulated
from plumes;
