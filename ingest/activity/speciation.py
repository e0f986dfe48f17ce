"""FINN's speciation tables, which give moles of each mechanism species per kg of NMOC."""

from pathlib import Path

import pandas as pd

from ingest.activity.fire_types import FINN_BIOMES
from ingest.errors import InputError, at
from ingest.tables import read_table


def read_speciation(path: Path) -> pd.DataFrame:
    """A row for each of FINN's codes, and a column for each species under the file's own name."""
    table = read_table(path, expect=["GenVegIndex", "EF_fuel_type"])
    codes = table.text(table.require("GenVegIndex"))
    columns = table.columns[2:]
    moles = pd.DataFrame({column.index: table.numbers(column).value for column in columns}, index=codes)
    fix = "Name a table such as NMOCfrac_byGenVeg_MOZ.csv, with a number of zero or more in every cell."
    if sorted(codes) != sorted(FINN_BIOMES) or not columns:
        raise InputError(path, f"it needs species, and one row each for {', '.join(FINN_BIOMES)}", fix)
    for column in columns:
        if len(bad := table.lines[~(moles[column.index] >= 0).to_numpy()]):
            raise InputError(at(path, int(bad[0]), column.header), "this is not a number of moles", fix)
    return moles.set_axis([column.header for column in columns], axis=1)
