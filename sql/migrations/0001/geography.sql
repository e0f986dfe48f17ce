create table store.map_grids (
    "owner" varchar not null,
    "study" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "layer" varchar not null,
    "grid" bigint not null,
    "year" bigint,
    "crs" varchar,
    "x_origin" double not null,
    "y_origin" double not null,
    "x_step" double not null,
    "y_step" double not null,
    "n_rows" bigint not null,
    "n_columns" bigint not null,
    "classes" varchar not null
);

create table store.map_tiles (
    "owner" varchar not null,
    "grid" bigint not null,
    "tile_row" bigint not null,
    "tile_column" bigint not null,
    "cells" bytea not null
);

create table store.map_polygons (
    "owner" varchar not null,
    "study" varchar not null,
    "source_file" varchar not null,
    "simulated" boolean not null,
    "name" varchar not null,
    "area_km2" double not null,
    "crs" varchar,
    "shape" bytea not null
);
