"""The species that stand for each compound in chemical mechanisms."""

from collections.abc import Mapping

import pandas as pd

from ingest.neiva.dump import Dump
from ingest.vocabulary.species import Species, Vocabulary

MECHANISMS = ("S07", "S07T", "S18B", "S22", "MOZT1", "GEOS_chem")
# Property_Surrogate has single compounds only. The backend assigns some of the lumps.
_LUMP_TABLES = ("chem_property_lumpCom", "chem_property_h15isomers")
_REQUIRED = ("id",)
_COLUMNS = ["species_id", "species", "mechanism", "surrogate"]


def read_surrogates(
    output: Dump, backend: Dump, species: Mapping[str, Species], vocabulary: Vocabulary
) -> pd.DataFrame:
    """A row per compound and mechanism that has a surrogate. `species` is by NEIVA's id."""
    records = output.records("Property_Surrogate", _REQUIRED)
    for table in filter(backend.has, _LUMP_TABLES):
        records += backend.records(table, _REQUIRED)
    rows = []
    for record in records:
        entry = species.get(str(record["id"])) or vocabulary.find(str(record["id"]))
        rows += [
            (record["id"], entry.species if entry else None, mechanism, record[mechanism])
            for mechanism in MECHANISMS
            if record.get(mechanism)
        ]
    return pd.DataFrame(rows, columns=_COLUMNS).drop_duplicates(["species_id", "mechanism"])
