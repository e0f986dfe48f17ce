"""What a column's own CO2 and CO reveal: a wrong MCE, and values copied from another study."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from ingest.neiva.studies import StudyColumn
from ingest.vocabulary.formulas import formula_mass

CARBON_OXIDES = ["CO2", "CO"]
_MCE_TOLERANCE = 0.006  # Allows an MCE printed to two decimals
_COPY_TOLERANCE = 2e-4  # Allows a copy rounded to four digits


def carbon_oxides(factors: pd.DataFrame) -> pd.DataFrame:
    """CO2 and CO in g/kg, by column, where it has both."""
    rows = factors[factors["species"].isin(CARBON_OXIDES) & (factors["value"] > 0)]
    return (
        rows.pivot(index="column", columns="species", values="value").reindex(columns=CARBON_OXIDES).dropna()
    )


def with_checked_mce(column: StudyColumn, oxides: pd.DataFrame) -> StudyColumn:
    """With the MCE of its own CO2 and CO, where NEIVA's is missing or contradicts them."""
    if column.column not in oxides.index:
        return column
    co2, co = (oxides.at[column.column, gas] / formula_mass(gas) for gas in CARBON_OXIDES)
    own = co2 / (co2 + co)
    if column.mce is not None and abs(column.mce - own) <= _MCE_TOLERANCE:
        return column
    stated = "" if column.mce is None else f", not NEIVA's {column.mce:g}"
    return replace(column, mce=own, notes=(*column.notes, f"MCE from the column's CO2 and CO{stated}"))


def copied_oxides(
    columns: Mapping[str, StudyColumn], oxides: pd.DataFrame, n_values: pd.Series
) -> dict[str, str]:
    """The columns whose CO2 and CO repeat another study's, with that study.

    Papers on other compounds of the same burns borrow them. The lender is taken to be the earlier paper,
    or in the same year the one with fewer compounds.
    """
    order = sorted(oxides.index, key=lambda name: (columns[name].year, n_values[name], name))
    values = oxides.loc[order].to_numpy()
    alike = np.isclose(values[:, None], values[None, :], rtol=_COPY_TOLERANCE, atol=0).all(axis=2)
    lenders: dict[str, str] = {}
    for i, j in combinations(range(len(order)), 2):
        first, second = columns[order[i]], columns[order[j]]
        if alike[i, j] and first.study != second.study and first.biome == second.biome:
            lenders.setdefault(second.column, first.study)
    return lenders
