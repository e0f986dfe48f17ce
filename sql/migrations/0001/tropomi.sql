create table store.plume_granules (
    "owner" varchar not null,
    "study" varchar not null,
    "product" varchar not null,
    "orbit" bigint,
    "processor" varchar,
    "first_time" timestamp without time zone not null,
    "last_time" timestamp without time zone not null,
    "n_pixels" bigint not null,
    "biome" varchar not null,
    "ecoregion" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null
);

create table store.no2_pixels (
    "owner" varchar not null,
    "time" timestamp without time zone not null,
    "latitude" double not null,
    "longitude" double not null,
    "column_molec_per_cm2" double,
    "qa_value" double,
    "cloud_fraction" double,
    "amf" double,
    "surface_pressure_hpa" double,
    "albedo" double,
    "solar_zenith_deg" double,
    "viewing_zenith_deg" double,
    "relative_azimuth_deg" double,
    "corner_latitude_0" double,
    "corner_latitude_1" double,
    "corner_latitude_2" double,
    "corner_latitude_3" double,
    "corner_longitude_0" double,
    "corner_longitude_1" double,
    "corner_longitude_2" double,
    "corner_longitude_3" double
);

create table store.aerosol_heights (
    "owner" varchar not null,
    "time" timestamp without time zone not null,
    "latitude" double not null,
    "longitude" double not null,
    "height_km" double not null,
    "pressure_hpa" double not null,
    "qa_value" double not null
);

create table store.aod_cells (
    "owner" varchar not null,
    "time" timestamp without time zone not null,
    "latitude" double not null,
    "longitude" double not null,
    "aod_550" double not null
);

create table store.plume_fits (
    "owner" varchar not null,
    "study" varchar not null,
    "fire" varchar not null,
    "time" timestamp without time zone not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "method" varchar not null,
    "status" varchar not null,
    "orbit" bigint,
    "u_m_per_s" double,
    "v_m_per_s" double,
    "wind_file" varchar,
    "plume_pressure_hpa" double not null,
    "plume_height_km" double not null,
    "height_file" varchar,
    "aod_file" varchar,
    "smoke_aware_fraction" double,
    "no2_g_per_s" double,
    "no2_se_g_per_s" double,
    "product_no2_g_per_s" double,
    "lifetime_h" double,
    "spread_km" double,
    "background_molec_per_cm2" double,
    "n_pixels" bigint,
    "coverage" double,
    "r2" double,
    "neighbour_share" double
);

create table store.plume_pixels (
    "owner" varchar not null,
    "study" varchar not null,
    "fire" varchar not null,
    "time" timestamp without time zone not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "latitude" double not null,
    "longitude" double not null,
    "along_km" double not null,
    "across_km" double not null,
    "observed_molec_per_cm2" double not null,
    "fitted_molec_per_cm2" double,
    "product_molec_per_cm2" double not null,
    "smoke_aware_molec_per_cm2" double,
    "product_amf" double,
    "smoke_aware_amf" double,
    "aod_550" double
);

create table store.airborne_rates (
    "owner" varchar not null,
    "time" timestamp without time zone not null,
    "latitude" double not null,
    "longitude" double not null,
    "study" varchar not null,
    "source_file" varchar not null,
    "line" bigint,
    "simulated" boolean not null,
    "name" varchar,
    "nox_g_per_s" double not null,
    "nox_sd_g_per_s" double,
    "age_min" double not null
);

create table store.airborne_samples (
    "owner" varchar not null,
    "time" timestamp without time zone not null,
    "latitude" double not null,
    "longitude" double not null,
    "study" varchar not null,
    "source_file" varchar not null,
    "line" bigint,
    "simulated" boolean not null,
    "profile" varchar not null,
    "pressure_hpa" double not null,
    "no2_ppb" double not null
);

create table store.aircraft_rate_pairs (
    "owner" varchar not null,
    "study" varchar not null,
    "aircraft_time" timestamp without time zone not null,
    "latitude" double not null,
    "longitude" double not null,
    "status" varchar not null,
    "overpass_time" timestamp without time zone,
    "source_file" varchar not null,
    "granule_file" varchar,
    "simulated" boolean not null,
    "name" varchar,
    "line" bigint,
    "emitted_time" timestamp without time zone not null,
    "measured_nox_g_per_s" double not null,
    "aircraft_nox_g_per_s" double not null,
    "aircraft_nox_sd_g_per_s" double,
    "fire" varchar,
    "method" varchar,
    "satellite_nox_g_per_s" double,
    "satellite_nox_sd_g_per_s" double
);

create table store.aircraft_column_pairs (
    "owner" varchar not null,
    "study" varchar not null,
    "aircraft_time" timestamp without time zone not null,
    "latitude" double not null,
    "longitude" double not null,
    "status" varchar not null,
    "overpass_time" timestamp without time zone,
    "source_file" varchar not null,
    "granule_file" varchar,
    "simulated" boolean not null,
    "profile" varchar not null,
    "top_hpa" double not null,
    "bottom_hpa" double not null,
    "aircraft_molec_per_cm2" double,
    "extrapolated_fraction" double,
    "n_pixels" bigint,
    "product_molec_per_cm2" double,
    "smoke_aware_molec_per_cm2" double
);
