create table store.burn_records (
    "owner" varchar not null,
    "study" varchar not null,
    "burn" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "fuel" varchar,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "time_zero" timestamp without time zone,
    "carbon_fraction" double,
    "background_start_s" double,
    "background_end_s" double,
    "start_s" double,
    "end_s" double,
    "note" varchar,
    "mixed_at_s" double
);

create table store.burn_channels (
    "owner" varchar not null,
    "study" varchar not null,
    "burn" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "channel" varchar not null,
    "quantity" varchar not null,
    "wavelength_nm" double,
    "unit" varchar not null,
    "lag_s" double not null,
    "temperature_k" double,
    "pressure_hpa" double,
    "samples" bigint not null,
    "lowest" double,
    "highest" double,
    "note" varchar,
    "clock" bigint not null,
    "readings" double precision[] not null
);

create table store.burn_clocks (
    "owner" varchar not null,
    "clock" bigint not null,
    "times_s" double precision[] not null
);

create table store.burns (
    "owner" varchar not null,
    "study" varchar not null,
    "burn" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "fuel" varchar,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "time_zero" timestamp without time zone,
    "carbon_fraction" double,
    "background_start_s" double,
    "background_end_s" double,
    "start_s" double,
    "end_s" double,
    "note" varchar,
    "configuration" varchar not null,
    "date" date,
    "chosen_times" varchar,
    "mce" double not null,
    "mce_sd" double not null,
    "particle_carbon_g_per_kg" double not null
);

create table store.burn_factors (
    "owner" varchar not null,
    "study" varchar not null,
    "burn" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "species" varchar not null,
    "status" varchar not null,
    "er_to_co2" double,
    "er_to_co2_sd" double,
    "er_to_co" double,
    "er_to_co_sd" double,
    "ef_g_per_kg" double,
    "sd_g_per_kg" double,
    "detection_limit_g_per_kg" double,
    "gap_fraction" double,
    "note" varchar
);

create table store.burn_optics (
    "owner" varchar not null,
    "study" varchar not null,
    "burn" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "property" varchar not null,
    "wavelength_nm" double,
    "short_nm" double,
    "long_nm" double,
    "status" varchar not null,
    "value" double,
    "sd" double,
    "unit" varchar not null,
    "note" varchar
);

create table store.burn_backgrounds (
    "owner" varchar not null,
    "study" varchar not null,
    "burn" varchar not null,
    "channel" varchar not null,
    "background" double
);
