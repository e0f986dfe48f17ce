-- A table of the absorption at to_nm, in m2/kg, of every lab burn that has an AAE.
create macro burn_absorption_at(to_nm) as table
select
    study, burn, b.mce,
    to_nm::double as wavelength_nm,
    absorption_at(measured.value, measured.wavelength_nm, exponent.value, to_nm) as absorption_m2_per_kg,
    exponent.value as aae,
    to_nm not between exponent.short_nm and exponent.long_nm as extrapolated,
    b.simulated
from store.burns as b
join store.burn_optics as exponent using (study, burn)
join store.burn_optics as measured using (study, burn)
where exponent.property = 'aae' and measured.property = 'absorption' and measured.wavelength_nm = exponent.long_nm
