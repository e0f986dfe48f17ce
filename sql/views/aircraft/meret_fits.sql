-- How MERET's result changes with the way its scale is fixed, and without each tracer in turn.
create view meret_fits as
select study, scale, left_out, used, co_enr, n, c_burn_ratio, c_burn_change_ppm, tracers, source_file, simulated
from store.meret_fits
order by study, used desc, left_out nulls first;
