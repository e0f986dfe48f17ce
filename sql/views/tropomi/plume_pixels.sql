-- Observed and fitted NO2 around each fire that has a TROPOMI rate, for maps of the plume.
create view plume_pixels as
select * exclude (owner)
from store.plume_pixels;
