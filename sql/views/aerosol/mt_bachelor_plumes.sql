-- Aged smoke measured at Mt Bachelor in August 2015, beside the paper's own fits.
-- Table 4 of Sakamoto et al. (2016, doi 10.5194/acp-16-7709-2016).
create view mt_bachelor_plumes as
select * exclude (owner)
from store.mt_bachelor_plumes;
