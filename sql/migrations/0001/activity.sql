create table store.activity_reports (
    "owner" varchar not null,
    "study" varchar not null,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "fire_type" varchar not null,
    "factor_set" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "date" date not null,
    "n_days" bigint not null,
    "latitude" double not null,
    "longitude" double not null,
    "cell_deg" double not null,
    "dry_matter_kg" double not null,
    "area_m2" double,
    "method" varchar not null,
    "fire_id" bigint,
    "polygon_id" bigint,
    "oc_kg" double,
    "bc_kg" double,
    "line" bigint
);

create table store.activity (
    "owner" varchar not null,
    "study" varchar not null,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "fire_type" varchar not null,
    "factor_set" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "date" date not null,
    "n_days" bigint not null,
    "latitude" double not null,
    "longitude" double not null,
    "cell_deg" double not null,
    "dry_matter_kg" double not null,
    "area_m2" double,
    "method" varchar not null,
    "fire_id" bigint,
    "polygon_id" bigint,
    "oc_kg" double,
    "bc_kg" double,
    "line" bigint,
    "season" varchar not null,
    "load" varchar not null
);

create table store.activity_totals (
    "owner" varchar not null,
    "study" varchar not null,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "fire_type" varchar not null,
    "factor_set" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "season" varchar not null,
    "dry_matter_kg" double not null,
    "n_rows" bigint not null
);

create table store.stock_factors (
    "owner" varchar not null,
    "factor_set" varchar not null,
    "serves" varchar not null,
    "stock_type" varchar not null,
    "species" varchar not null,
    "ef_g_per_kg" double not null
);
