-- The granules of NO2, aerosol height and AOD, and how much of each was kept.
-- n_kept: Pixels stored because they lie near a fire or site; for AOD, cells
create view plume_granules as
with kept as (
    select owner from store.no2_pixels
    union all
    select owner from store.aerosol_heights
    union all
    select owner from store.aod_cells
),

counts as (
    select owner, count(*) as n_kept
    from kept
    group by owner
)

select
    granule.* exclude (owner),
    coalesce(counts.n_kept, 0) as n_kept
from store.plume_granules as granule
left join counts using (owner);
