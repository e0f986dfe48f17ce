-- The outcome of each Great Expectations check on each file.
create view validation_results as
select source_file, suite, expectation, column_name, rule, success, n_checked, n_failed
from store.validation_results
order by all;
