create table store.wind_tiles (
    "owner" varchar not null,
    "study" varchar not null,
    "variable" varchar not null,
    "time" timestamp without time zone not null,
    "level_hpa" double,
    "tile" bigint not null,
    "south" double not null,
    "north" double not null,
    "west" double not null,
    "east" double not null,
    "n_rows" bigint not null,
    "n_columns" bigint not null,
    "grid" double precision[] not null,
    "source_file" varchar not null,
    "simulated" boolean not null
);
