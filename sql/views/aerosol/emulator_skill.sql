-- The size emulator against our sectional model and the paper's fit, on plumes it never saw.
create view emulator_skill as
select * exclude (owner)
from store.emulator_skill;
