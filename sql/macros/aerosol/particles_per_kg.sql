-- Particles in a kg of a lognormal mode.
create macro particles_per_kg(dpm_nm, sigma, density_kg_per_m3 := 1400) as
    1 / (density_kg_per_m3 * pi() / 6 * pow(dpm_nm * 1e-9, 3) * exp(4.5 * pow(ln(sigma), 2)));
