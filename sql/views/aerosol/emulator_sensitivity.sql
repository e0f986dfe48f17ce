-- How much each of the seven inputs moves the size emulator, over the paper's ranges.
create view emulator_sensitivity as
select * exclude (owner)
from store.emulator_sensitivity;
