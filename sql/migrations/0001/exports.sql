create table store.model_cells (
    "owner" varchar not null,
    "model" varchar not null,
    "position" bigint not null,
    "label" varchar not null,
    "fire_type" varchar not null,
    "fire_type_name" varchar,
    "biome" varchar not null,
    "ef_g_per_kg" double,
    "origin" varchar,
    "n_studies" bigint not null,
    "detail" varchar
);
