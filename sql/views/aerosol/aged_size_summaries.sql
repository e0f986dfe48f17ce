-- Each study's aged sizes by biome, ecoregion and season, in every combination. 'all' pools a key.
-- Plumes outside the paper's ranges are included.
-- biome: Biome; 'all' pools them
-- ecoregion: Ecoregion; 'all' pools them
-- season: Local season; 'all' pools them
-- dpm_nm: Aged median diameter, averaged by the aerosol that each plume emits
-- sigma: Aged width, averaged in the same way
-- particles_per_kg_emitted: All the plumes' aged particles over all the aerosol that they emit
-- dpm_p16_nm: 16th percentile of the plumes' diameters
-- dpm_median_nm: Median of the plumes' diameters
-- dpm_p84_nm: 84th percentile of the plumes' diameters
-- n_plumes: Plumes
-- n_in_range: Plumes within the paper's ranges
-- in_range_mass_fraction: Their share of the aerosol
create view aged_size_summaries as
with groups as (
    select
        study, simulated, method, biome, ecoregion, season,
        nullif(sum(aerosol_kg_per_s), 0) as total,
        sum(aerosol_kg_per_s * dpm_nm) as diameters,
        sum(aerosol_kg_per_s * sigma) as widths,
        sum(aerosol_kg_per_s * particles_per_kg_emitted) as particles,
        sum(case when in_range then aerosol_kg_per_s else 0 end) as total_in_range,
        quantile_cont(dpm_nm, [0.16, 0.5, 0.84]) as percentiles,
        count(*) as n_plumes,
        count(*) filter (in_range) as n_in_range
    from aged_size_distributions
    group by study, simulated, method, cube (biome, ecoregion, season)
)

select
    study,
    method,
    coalesce(biome, 'all') as biome,
    coalesce(ecoregion, 'all') as ecoregion,
    coalesce(season, 'all') as season,
    diameters / total as dpm_nm,
    widths / total as sigma,
    particles / total as particles_per_kg_emitted,
    percentiles[1] as dpm_p16_nm,
    percentiles[2] as dpm_median_nm,
    percentiles[3] as dpm_p84_nm,
    n_plumes,
    n_in_range,
    total_in_range / total as in_range_mass_fraction,
    simulated
from groups
-- A plume whose key is not known counts only where that key is pooled.
where groups.biome is distinct from 'all'
    and groups.ecoregion is distinct from 'all'
    and groups.season is distinct from 'all';
