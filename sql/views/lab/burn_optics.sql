-- Absorption, scattering, brown carbon, SSA and Angstrom exponents, per lab burn.
create view burn_optics as
select
    study, burn, b.fuel, b.biome, b.mce, o.property, o.wavelength_nm, o.value, o.sd, o.unit,
    o.short_nm, o.long_nm, o.status, o.note, o.source_file, o.simulated
from store.burn_optics as o
join store.burns as b using (study, burn)
