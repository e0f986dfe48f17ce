-- The model species that stands for a compound in each chemical mechanism, from NEIVA.
create view species_surrogates as
select * exclude (owner)
from store.species_surrogates
