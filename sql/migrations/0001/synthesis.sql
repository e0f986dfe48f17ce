create table store.emission_factors (
    "owner" varchar not null,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "season" varchar not null,
    "mce_class" varchar not null,
    "mce" double,
    "mce_basis" varchar,
    "n_studies" bigint not null,
    "basis" varchar not null,
    "measured_share" double not null,
    "extrapolated" boolean not null,
    "species" varchar not null,
    "ef_g_per_kg" double not null,
    "se_g_per_kg" double not null,
    "low_g_per_kg" double not null,
    "high_g_per_kg" double not null,
    "median_g_per_kg" double not null,
    "mce_min" double,
    "mce_max" double,
    "in_nmoc" boolean not null,
    "consistency_factor" double not null,
    "note" varchar
);

create table store.optical_properties (
    "owner" varchar not null,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "season" varchar not null,
    "mce_class" varchar not null,
    "mce" double,
    "mce_basis" varchar,
    "n_studies" bigint not null,
    "basis" varchar not null,
    "measured_share" double not null,
    "extrapolated" boolean not null,
    "property" varchar not null,
    "wavelength_nm" double,
    "value" double not null,
    "unit" varchar not null,
    "se" double not null,
    "low" double not null,
    "high" double not null
);

create table store.mce_segments (
    "owner" varchar not null,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "season" varchar not null,
    "position" bigint not null,
    "mce_from" double not null,
    "mce_to" double not null
);

create table store.factor_curves (
    "owner" varchar not null,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "season" varchar not null,
    "species" varchar not null,
    "knots_g_per_kg" double precision[] not null,
    "share_at_zero" double not null,
    "share_per_mce" double not null
);

create table store.factor_explanations (
    "owner" varchar not null,
    "species" varchar not null,
    "biome" varchar not null,
    "study" varchar not null,
    "study_biome" varchar not null,
    "platform" varchar not null,
    "n" bigint,
    "mce" double,
    "ef_g_per_kg" double,
    "mce_adjustment" double,
    "lab_adjustment" double,
    "study_adjustment" double,
    "biome_adjustment" double,
    "adjusted_g_per_kg" double,
    "weight" double not null,
    "note" varchar,
    "source_file" varchar not null
);

create table store.synthesis_settings (
    "owner" varchar not null,
    "settings_json" varchar not null,
    "mce_tolerance" double not null
);

create table store.nox_shapes (
    "owner" varchar not null,
    "study" varchar not null,
    "method" varchar,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "season" varchar not null,
    "ratio" double not null,
    "ratio_se" double,
    "n" bigint,
    "source_file" varchar not null,
    "simulated" boolean not null
);
