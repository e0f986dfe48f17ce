-- Aged width from dM/dx, stopping at 1.2 (Sakamoto et al. 2016, Eq. 3).
create macro aged_sigma_dmdx(sigma0, loading_kg_per_m, age_min) as
    -- Not least(), which would turn a NULL or NaN input into a width of 1.2.
    case
        when 0.05940 * pow(loading_kg_per_m, 0.1915) * pow(age_min, 0.3569) between 1 and 1e300 then 1.2 + 0 * sigma0
        else sigma0 + 0.05940 * pow(loading_kg_per_m, 0.1915) * pow(age_min, 0.3569) * (1.2 - sigma0)
    end;
