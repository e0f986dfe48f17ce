-- What lies behind each TROPOMI rate: wind, plume height, pixels and quality. Joins on fire, time and method.
create view plume_fits as
select * exclude (owner)
from store.plume_fits;
