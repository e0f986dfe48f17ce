create table store.detection_reports (
    "owner" varchar not null,
    "latitude" double not null,
    "longitude" double not null,
    "study" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "time" timestamp without time zone not null,
    "satellite" varchar not null,
    "line" bigint,
    "frp_mw" double not null,
    "sensor" varchar not null,
    "daytime" boolean not null,
    "confidence" varchar,
    "confidence_percent" double,
    "processing" varchar not null,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "version" double
);

create table store.static_reports (
    "owner" varchar not null,
    "latitude" double not null,
    "longitude" double not null,
    "study" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "time" timestamp without time zone not null,
    "satellite" varchar not null,
    "line" bigint
);

create table store.fire_detections (
    "owner" varchar not null,
    "latitude" double not null,
    "longitude" double not null,
    "study" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "time" timestamp without time zone not null,
    "satellite" varchar not null,
    "line" bigint,
    "frp_mw" double not null,
    "sensor" varchar not null,
    "daytime" boolean not null,
    "confidence" varchar,
    "confidence_percent" double,
    "processing" varchar not null,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "detection" varchar not null,
    "fire" varchar not null,
    "land_cover" varchar not null,
    "season" varchar not null
);

create table store.fires (
    "owner" varchar not null,
    "fire" varchar not null,
    "fire_group" varchar not null,
    "time" timestamp without time zone not null,
    "latitude" double not null,
    "longitude" double not null,
    "frp_mw" double not null,
    "n_detections" bigint not null,
    "radius_km" double not null,
    "sensor" varchar not null,
    "satellite" varchar not null,
    "daytime" boolean not null,
    "land_cover" varchar not null,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "season" varchar not null,
    "study" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null
);

create table store.site_reports (
    "owner" varchar not null,
    "latitude" double not null,
    "longitude" double not null,
    "study" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "name" varchar not null,
    "frp_mw" double,
    "land_cover" varchar not null,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "line" bigint
);

create table store.sites (
    "owner" varchar not null,
    "latitude" double not null,
    "longitude" double not null,
    "study" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "name" varchar not null,
    "frp_mw" double,
    "land_cover" varchar not null,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "line" bigint
);
