-- Each lab burn: its fuel, its MCE, and the windows that were integrated.
-- background_start: Start of the background (UTC); NULL where the files have no date
-- background_end: End of the background (UTC)
-- start_time: Start of the burn window (UTC)
-- end_time: End of the burn window (UTC); mixed_at for a room burn
create view burns as
select
    study, burn, fuel, biome, ecoregion, date, configuration, mce, mce_sd,
    carbon_fraction, particle_carbon_g_per_kg,
    time_zero + to_microseconds((1e6 * background_start_s)::bigint) as background_start,
    time_zero + to_microseconds((1e6 * background_end_s)::bigint) as background_end,
    time_zero + to_microseconds((1e6 * start_s)::bigint) as start_time,
    time_zero + to_microseconds((1e6 * end_s)::bigint) as end_time,
    time_zero, background_start_s, background_end_s, start_s, end_s, chosen_times,
    note, source_file, simulated
from store.burns
