-- Every sample of every lab burn, after unit conversion and lags. Filter by study and burn.
-- time: When the smoke was sampled (UTC); NULL where the files have no date
-- time_s: Seconds on the burn's clock, as are the windows in the burns view
-- value: The reading, in the channel's unit
-- excess: The reading less the channel's background
create view burn_series as
with samples as (
    select
        c.study, c.burn, c.channel, c.quantity, c.wavelength_nm, c.unit, c.source_file, c.simulated,
        r.time_zero, b.background,
        unnest(k.times_s) as time_s,
        unnest(c.readings) as value
    from store.burn_channels as c
    join store.burn_clocks as k on k.owner = c.owner and k.clock = c.clock
    join store.burn_records as r on r.owner = c.owner
    left join store.burn_backgrounds as b on b.study = c.study and b.burn = c.burn and b.channel = c.channel
)
select
    study, burn, channel, quantity, wavelength_nm,
    time_zero + to_microseconds((1e6 * time_s)::bigint) as time,
    time_s, value, value - background as excess, unit, source_file, simulated
from samples
where isfinite(value)
