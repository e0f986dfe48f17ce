create table store.build_units (
    "owner" varchar not null,
    "fingerprint" varchar not null,
    "options_hash" varchar not null,
    "complete" boolean not null,
    "tables" varchar not null
);

create table store.sources (
    "owner" varchar not null,
    "kind" varchar not null,
    "study" varchar not null,
    "citation" varchar,
    "doi" varchar,
    "simulated" boolean not null
);

create table store.source_files (
    "owner" varchar not null,
    "source_file" varchar not null,
    "kind" varchar not null,
    "study" varchar not null,
    "sha256" varchar,
    "size_bytes" bigint,
    "status" varchar not null,
    "n_rows" bigint not null,
    "simulated" boolean not null
);

create table store.rejected_rows (
    "owner" varchar not null,
    "source_file" varchar not null,
    "line" bigint,
    "column_name" varchar,
    "value" varchar,
    "reason" varchar not null
);

create table store.validation_results (
    "owner" varchar not null,
    "source_file" varchar not null,
    "suite" varchar not null,
    "expectation" varchar not null,
    "column_name" varchar not null,
    "rule" varchar not null,
    "success" boolean not null,
    "n_checked" bigint not null,
    "n_failed" bigint not null
);

create table store.build_notes (
    "owner" varchar not null,
    "origin" varchar not null,
    "note" varchar not null
);

create table store.builds (
    "owner" varchar not null,
    "build" bigint not null,
    "started" timestamp without time zone not null,
    "duration_s" double not null,
    "status" varchar not null,
    "emberbase_version" varchar not null,
    "format_version" bigint not null,
    "code_sha256" varchar not null,
    "config" varchar not null,
    "input_hashes" varchar not null,
    "versions" varchar not null,
    "timings_s" varchar not null
);

create table store.factor_changes (
    "owner" varchar not null,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "season" varchar not null,
    "mce_class" varchar not null,
    "species" varchar not null,
    "before_g_per_kg" double,
    "after_g_per_kg" double,
    "relative_change" double,
    "moved_by" varchar not null
);
