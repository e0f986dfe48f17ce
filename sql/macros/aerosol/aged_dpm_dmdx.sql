-- Aged median diameter in nm, from dM/dx = flux * area / wind (Sakamoto et al. 2016, Eq. 1).
create macro aged_dpm_dmdx(dpm0_nm, loading_kg_per_m, age_min) as
    dpm0_nm + 4.268 * pow(loading_kg_per_m, 0.3854) * pow(age_min, 0.4915);
