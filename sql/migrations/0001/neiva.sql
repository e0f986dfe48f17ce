create table store.species_surrogates (
    "owner" varchar not null,
    "species_id" varchar not null,
    "species" varchar,
    "mechanism" varchar not null,
    "surrogate" varchar not null
);
