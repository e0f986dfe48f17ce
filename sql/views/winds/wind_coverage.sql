-- The times, levels and area that each file of winds covers. Look here when a fire has found no wind.
-- variables: u and v are the winds, sp the surface pressure
-- first_time: First analysis, UTC
-- last_time: Last analysis, UTC
-- n_times: Number of analyses
-- levels_hpa: The pressure levels
-- south: Southernmost latitude
-- north: Northernmost latitude
-- west: Least longitude; about -180 for an area that crosses the antimeridian
-- east: Greatest longitude; about 180 for an area that crosses the antimeridian
create view wind_coverage as
select
    study,
    source_file,
    list_sort(list(distinct variable)) as variables,
    min(time) as first_time,
    max(time) as last_time,
    count(distinct time) as n_times,
    list_sort(list(distinct level_hpa) filter (where level_hpa is not null)) as levels_hpa,
    min(south) as south,
    max(north) as north,
    greatest(min(west), -180) as west,
    least(max(east), 180) as east,
    simulated
from store.wind_tiles
group by study, source_file, simulated;
