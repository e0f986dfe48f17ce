-- Aged width from dM/dxdz, stopping at 1.2 (Sakamoto et al. 2016, Eq. 4).
create macro aged_sigma_dmdxdz(sigma0, loading_kg_per_m2, age_min) as
    -- Not least(), which would turn a NULL or NaN input into a width of 1.2.
    case
        when 0.2390 * pow(loading_kg_per_m2, 0.1889) * pow(age_min, 0.3540) between 1 and 1e300 then 1.2 + 0 * sigma0
        else sigma0 + 0.2390 * pow(loading_kg_per_m2, 0.1889) * pow(age_min, 0.3540) * (1.2 - sigma0)
    end;
