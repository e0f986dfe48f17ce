create table store.factor_reports (
    "owner" varchar not null,
    "study" varchar not null,
    "platform" varchar not null,
    "method" varchar,
    "grain" varchar not null,
    "fire" varchar not null,
    "fuel" varchar,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "season" varchar not null,
    "date" date,
    "latitude" double,
    "longitude" double,
    "mce" double,
    "n" bigint,
    "scale_se_fraction" double,
    "note" varchar,
    "source_file" varchar not null,
    "line" bigint,
    "simulated" boolean not null,
    "species" varchar not null,
    "ef_g_per_kg" double,
    "sd_g_per_kg" double,
    "below_detection" boolean not null,
    "detection_limit_g_per_kg" double,
    "species_id" varchar
);

create table store.optical_reports (
    "owner" varchar not null,
    "study" varchar not null,
    "platform" varchar not null,
    "method" varchar,
    "grain" varchar not null,
    "fire" varchar not null,
    "fuel" varchar,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "season" varchar not null,
    "date" date,
    "latitude" double,
    "longitude" double,
    "mce" double,
    "n" bigint,
    "scale_se_fraction" double,
    "note" varchar,
    "source_file" varchar not null,
    "line" bigint,
    "simulated" boolean not null,
    "property" varchar not null,
    "wavelength_nm" double,
    "value" double not null,
    "sd" double,
    "unit" varchar not null
);

create table store.measured_factors (
    "owner" varchar not null,
    "study" varchar not null,
    "platform" varchar not null,
    "method" varchar,
    "grain" varchar not null,
    "fire" varchar not null,
    "fuel" varchar,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "season" varchar not null,
    "date" date,
    "latitude" double,
    "longitude" double,
    "mce" double,
    "n" bigint,
    "scale_se_fraction" double,
    "note" varchar,
    "source_file" varchar not null,
    "line" bigint,
    "simulated" boolean not null,
    "species" varchar not null,
    "ef_g_per_kg" double,
    "sd_g_per_kg" double,
    "below_detection" boolean not null,
    "detection_limit_g_per_kg" double,
    "superseded_by" varchar
);

create table store.measured_optics (
    "owner" varchar not null,
    "study" varchar not null,
    "platform" varchar not null,
    "method" varchar,
    "grain" varchar not null,
    "fire" varchar not null,
    "fuel" varchar,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "season" varchar not null,
    "date" date,
    "latitude" double,
    "longitude" double,
    "mce" double,
    "n" bigint,
    "scale_se_fraction" double,
    "note" varchar,
    "source_file" varchar not null,
    "line" bigint,
    "simulated" boolean not null,
    "property" varchar not null,
    "wavelength_nm" double,
    "value" double not null,
    "sd" double,
    "unit" varchar not null,
    "superseded_by" varchar
);

create table store.species_definitions (
    "owner" varchar not null,
    "species" varchar not null,
    "name" varchar not null,
    "formula" varchar,
    "molar_mass_g_per_mol" double,
    "carbon_atoms" double,
    "category" varchar not null,
    "species_id" varchar
);

create table store.species (
    "owner" varchar not null,
    "species" varchar not null,
    "name" varchar not null,
    "formula" varchar,
    "molar_mass_g_per_mol" double,
    "carbon_atoms" double,
    "category" varchar not null,
    "species_id" varchar,
    "origin" varchar not null
);

create table store.species_aliases (
    "owner" varchar not null,
    "alias" varchar not null,
    "species" varchar not null
);

create table store.study_citations (
    "owner" varchar not null,
    "study" varchar not null,
    "citation" varchar,
    "doi" varchar
);

create table store.studies (
    "owner" varchar not null,
    "study" varchar not null,
    "citation" varchar,
    "doi" varchar,
    "other_names" varchar,
    "simulated" boolean not null
);

create table store.mce_fits (
    "owner" varchar not null,
    "study" varchar not null,
    "quantity" varchar not null,
    "unit" varchar not null,
    "grain" varchar not null,
    "n" bigint not null,
    "simulated" boolean not null,
    "form" varchar not null,
    "a" double not null,
    "b" double not null,
    "r2" double,
    "mce_min" double not null,
    "mce_max" double not null
);

create table store.lab_to_field (
    "owner" varchar not null,
    "study" varchar not null,
    "quantity" varchar not null,
    "unit" varchar not null,
    "grain" varchar not null,
    "n" bigint not null,
    "simulated" boolean not null,
    "biome" varchar not null,
    "method" varchar not null,
    "field_mce" double not null,
    "value" double,
    "se" double,
    "note" varchar
);
