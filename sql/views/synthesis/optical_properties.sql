-- The recommended optical properties of fresh smoke. Filter on all four keys: 'all' marks a key that is not split.
create view optical_properties as
select
    biome, ecoregion, season, mce_class, property, wavelength_nm, value, unit, basis, se, low, high, mce,
    n_studies, measured_share, extrapolated, mce_basis
from store.optical_properties
order by biome, ecoregion <> 'all', ecoregion, season <> 'all', season, mce_class, property, wavelength_nm, unit;
