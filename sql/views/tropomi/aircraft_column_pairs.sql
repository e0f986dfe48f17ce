-- Aircraft profiles as NO2 columns, beside the TROPOMI pixels over them.
create view aircraft_column_pairs as
select * exclude (owner)
from store.aircraft_column_pairs;
