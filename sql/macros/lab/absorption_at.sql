-- Absorption at to_nm, from the absorption at from_nm and the Angstrom exponent, in the unit it was given in.
create macro absorption_at(absorption, from_nm, aae, to_nm) as
case when from_nm > 0 and to_nm > 0 then absorption * pow(from_nm / to_nm, aae) end
