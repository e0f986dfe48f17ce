-- The steps from OMI's pixels to each clear_time rate: area, column, background, wind and clear time.
create view omi_events as
select * exclude (owner)
from store.omi_events;
