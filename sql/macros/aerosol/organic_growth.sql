-- The factor on the diameter when organic aerosol changes by oa_ratio (Sakamoto et al. 2016, Eq. 5).
create macro organic_growth(oa_ratio, bc_fraction) as
    cbrt(oa_ratio * (1 - bc_fraction) + bc_fraction);
