-- What readers and steps assumed, skipped or could not do.
create view build_notes as
select origin, note
from store.build_notes
order by all;
