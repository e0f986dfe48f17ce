-- MERET's enhancement ratio of each species in each sample. Joins plume_samples on study, plume and time.
create view sample_ratios as
select study, plume, time, species, enr, enr_sd, unit, summarised, source_file, simulated
from store.sample_ratios
order by study, plume, time, species;
