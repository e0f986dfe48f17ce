-- Values, rows and skipped files that were left out, and why.
create view rejected_rows as
select source_file, line, column_name, value, reason
from store.rejected_rows
order by all;
