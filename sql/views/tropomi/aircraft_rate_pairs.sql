-- Aircraft transects beside TROPOMI's rate for the same fire and smoke. A transect with no match says so.
-- satellite_over_aircraft: TROPOMI's rate over the aircraft's at the source
create view aircraft_rate_pairs as
select
    * exclude (owner),
    satellite_nox_g_per_s / aircraft_nox_g_per_s as satellite_over_aircraft
from store.aircraft_rate_pairs;
