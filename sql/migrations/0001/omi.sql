create table store.omi_granules (
    "owner" varchar not null,
    "study" varchar not null,
    "orbit" bigint,
    "first_time" timestamp without time zone not null,
    "last_time" timestamp without time zone not null,
    "n_pixels" bigint not null,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null
);

create table store.omi_pixels (
    "owner" varchar not null,
    "scanline" bigint not null,
    "cross_track" bigint not null,
    "time" timestamp without time zone not null,
    "latitude" double not null,
    "longitude" double not null,
    "column_molec_per_cm2" double,
    "cloud_fraction" double,
    "flagged" boolean not null,
    "row_anomaly" boolean not null,
    "surface_pressure_hpa" double,
    "corner_latitude_0" double,
    "corner_latitude_1" double,
    "corner_latitude_2" double,
    "corner_latitude_3" double,
    "corner_longitude_0" double,
    "corner_longitude_1" double,
    "corner_longitude_2" double,
    "corner_longitude_3" double
);

create table store.omi_burning_pixels (
    "owner" varchar not null,
    "scanline" bigint not null,
    "cross_track" bigint not null,
    "granule" varchar not null
);

create table store.omi_events (
    "owner" varchar not null,
    "study" varchar not null,
    "fire" varchar not null,
    "time" timestamp without time zone not null,
    "latitude" double not null,
    "longitude" double not null,
    "status" varchar not null,
    "frp_mw" double not null,
    "n_detections" bigint not null,
    "n_along" bigint not null,
    "n_across" bigint not null,
    "area_km2" double not null,
    "column_molec_per_cm2" double,
    "cloud_fraction" double,
    "background_molec_per_cm2" double,
    "background_sd_molec_per_cm2" double,
    "n_background_days" bigint not null,
    "no2_mass_kg" double,
    "plume_pressure_hpa" double not null,
    "u_m_per_s" double,
    "v_m_per_s" double,
    "wind_file" varchar,
    "clear_distance_km" double,
    "clear_time_min" double,
    "surviving_share" double,
    "nox_g_per_s" double,
    "source_file" varchar not null,
    "simulated" boolean not null
);
