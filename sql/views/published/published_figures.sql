-- Figures from the published tables that are built in, one a row, in each paper's own unit.
create view published_figures as
select * exclude (owner)
from store.published_figures
