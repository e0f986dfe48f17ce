-- The OMNO2 files, and how much of each was kept.
-- n_kept: Pixels stored because a strong fire burned nearby within the days of the background
-- n_burning: Those that held a fire detection
create view omi_granules as
select
    granule.* exclude (owner),
    (select count(*) from store.omi_pixels as pixel where pixel.owner = granule.owner) as n_kept,
    (select count(*) from store.omi_burning_pixels as pixel where pixel.granule = granule.owner) as n_burning
from store.omi_granules as granule;
