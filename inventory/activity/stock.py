"""A GFED or FINN table as the factors of a source's activity."""

import hashlib
from pathlib import Path

import pandas as pd

from ingest.activity.fire_types import FINN_TYPE_OF_BIOME, GFED_TYPE_OF_BIOME
from ingest.errors import InputError, at
from ingest.model_tables import read_finn_table, read_gfed_table
from ingest.tables import read_text
from ingest.vocabulary.species import Vocabulary


def read_stock_factors(path: Path, vocabulary: Vocabulary) -> tuple[str, pd.DataFrame]:
    """The table's name as a `factor_set`, and the frame `stock_factors`.

    A factor serves its own fire type and, for activity from elsewhere, the biomes of that type.
    """
    text = read_text(path)
    is_finn = any(line.casefold().startswith("genveg") for line in text.splitlines()[:3])
    cells = (read_finn_table if is_finn else read_gfed_table)(path).dropna(subset="value")
    own_names = {
        label: (found.species if (found := vocabulary.find(label)) else label) for label in cells["label"]
    }
    cells = cells.assign(species=cells["species"].fillna(cells["label"].map(own_names)))
    for twice in cells[cells.duplicated(["fire_type", "species"])].head(1).itertuples():
        raise InputError(at(path, twice.line), f"{twice.label} is a second {twice.species}", "Remove one.")

    types = {name: name for name in cells["fire_type"]} | (
        FINN_TYPE_OF_BIOME if is_finn else GFED_TYPE_OF_BIOME
    )
    served = pd.DataFrame(types.items(), columns=["serves", "fire_type"]).merge(cells, on="fire_type")
    # The hash keeps two editions of one table apart.
    name = f"{path.name} ({hashlib.sha256(text.encode()).hexdigest()[:8]})"
    factors = served.rename(columns={"fire_type": "stock_type", "value": "ef_g_per_kg"}).assign(
        factor_set=name
    )
    return name, factors[["factor_set", "serves", "stock_type", "species", "ef_g_per_kg"]]
