-- Each build that published, with its config, inputs, versions and timings.
create view builds as
select * exclude (owner)
from store.builds
order by build;
