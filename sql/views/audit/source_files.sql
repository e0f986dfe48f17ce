-- Every file behind the warehouse.
-- n_rejected: Its entries in rejected_rows
create view source_files as
with files as (
    select * from store.source_files
),

rejects as (
    select owner, source_file, count(*) as n_rejected from store.rejected_rows group by all
)

select
    source_file, kind, study, status, n_rows, coalesce(n_rejected, 0) as n_rejected,
    sha256, size_bytes, simulated, owner
from files
left join rejects using (owner, source_file)
order by kind, study, source_file;
