-- Aged median diameter in nm, from dM/dxdz = flux * area / wind / depth (Sakamoto et al. 2016, Eq. 2).
create macro aged_dpm_dmdxdz(dpm0_nm, loading_kg_per_m2, age_min) as
    dpm0_nm + 84.58 * pow(loading_kg_per_m2, 0.4191) * pow(age_min, 0.4870);
