"""Fills a model's table from the recommended factors, and from `base` where a biome has no study."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import pandas as pd

from estimators.exports.model_column import PARTS_OUTSIDE_TABLES, Cell, ModelColumn, Origin
from estimators.synthesis.chemistry import ASSUMED_SPLIT
from ingest.model_tables import species_of_label
from ingest.vocabulary.species import built_in_vocabulary
from inventory.exports.layouts import Layout
from inventory.pipeline.plugin import Queries

Cells = dict[str, Cell]
# The aromatics' lump repeats rows of the table, so it is not among these.
_ORGANIC_TOTALS = ("monoterpenes", "xylenes", "Higher_Alkenes", "Higher_Alkanes")
# A region with no study of its own still rests on its biome's studies.
_BIOME_EVIDENCE = """
select biome, species, n_studies as biome_n_studies, basis as biome_basis from store.factor_fits
where list_contains($1::text[], species)
"""
_REMAINDERS = "select study, biome, value from store.published_figures where species = 'NMOC_remainder'"


@dataclass(frozen=True)
class ModelTable:
    """A filled table. A cell with no number anywhere is None."""

    layout: Layout
    cells: Mapping[tuple[str, str], Cell | None]
    """By label and fire type."""
    factors: pd.DataFrame
    """The recommended factors that it was filled from."""

    def values(self, label: str) -> list[float]:
        """One label's factors, in the order of the fire types."""
        return [self.cell(label, fire_type).value for fire_type in self.layout.biomes]

    def cell(self, label: str, fire_type: str) -> Cell:
        """A cell that is known to be filled."""
        cell = self.cells[label, fire_type]
        assert cell is not None
        return cell

    def frame(self) -> pd.DataFrame:
        """A row per cell, with its origin."""
        rows = [
            {
                "position": self.layout.labels.index(label),
                "label": label,
                "fire_type": fire_type,
                "fire_type_name": self.layout.names.get(fire_type),
                "biome": " + ".join(self.layout.biomes[fire_type]),
                "ef_g_per_kg": cell and cell.value,
                "origin": cell
                and ("derived" if cell.derived else cell.origin.name.lower().replace("_", "-")),
                "n_studies": cell.n_studies if cell else 0,
                "detail": cell and cell.detail,
            }
            for (label, fire_type), cell in self.cells.items()
        ]
        return pd.DataFrame(rows)


def _our_cells(factors: pd.DataFrame, digits: int) -> dict[str, Cells]:
    by_biome: dict[str, Cells] = defaultdict(dict)
    for row in factors.itertuples():
        # A model's own ratio of NO to NO2 rests on measurements, so it goes before an assumed one.
        is_measured = row.biome_n_studies and ASSUMED_SPLIT not in str(row.note)
        origin = Origin.EVIDENCE if is_measured else Origin.BORROWED
        origin = Origin.BUILT_IN if row.biome_basis == "compilation" else origin
        keys = ", ".join(key for key in (row.ecoregion, row.season) if key != "all")
        spread = (row.high_g_per_kg - row.low_g_per_kg) / 2
        by_biome[row.biome][row.species] = Cell(
            float(f"{row.ef_g_per_kg:.{digits}g}"),
            origin,
            f"emission_factors: {row.basis}" + f" for {keys}" * bool(keys),
            n_studies=int(row.biome_n_studies),
            spread=None if pd.isna(spread) or origin is Origin.BUILT_IN else spread,
        )
    return by_biome


def _base_cells(base: pd.DataFrame | None, species_of: Callable[[str], str | None]) -> dict[str, Cells]:
    by_fire_type: dict[str, Cells] = defaultdict(dict)
    for row in () if base is None else base.dropna(subset="value").itertuples():
        where = row.file + f", line {row.line}" * bool(row.line)
        cell = Cell(row.value, Origin.BASE, where, spread=getattr(row, "variation", None))
        by_fire_type[row.fire_type].setdefault(species_of(row.label) or row.label, cell)
    return by_fire_type


def _averaged(cells: Sequence[Cell | None]) -> Cell | None:
    known = [cell for cell in cells if cell]
    if len(cells) == 1 or len(known) < len(cells):
        return cells[0] if len(cells) == 1 else None
    mean = sum(cell.value for cell in known) / len(known)
    spreads = [cell.spread for cell in known if cell.spread is not None]
    # Add the difference between the biomes to their own spread.
    between = sum((cell.value - mean) ** 2 for cell in known) / len(known)
    spread = (sum(s**2 for s in spreads) / len(spreads) + between) ** 0.5 if spreads else None
    origins = " and ".join(cell.origin.name.lower() for cell in known)
    n_studies = sum(cell.n_studies for cell in known)
    return Cell(
        mean, min(c.origin for c in known), f"mean of two biomes ({origins})", False, n_studies, spread
    )


def fill_table(
    queries: Queries,
    layout: Layout,
    factors: pd.DataFrame,
    base: pd.DataFrame | None = None,
    species_of: Callable[[str], str | None] = species_of_label,
) -> ModelTable:
    """`factors` are from `selected_factors`; `base` from `ingest.model_tables`, with a column `file`."""
    species = {label: species_of(label) or label for label in layout.labels}
    evidence = queries.frame(_BIOME_EVIDENCE, [[*species.values(), *PARTS_OUTSIDE_TABLES]])
    needed = factors.dropna(subset="ef_g_per_kg").merge(evidence, on=["biome", "species"])
    ours, given = _our_cells(needed, layout.digits), _base_cells(base, species_of)
    if "NMOC_remainder" in species.values():
        for study, biome, value in queries.frame(_REMAINDERS).to_numpy():
            ours[biome]["NMOC_remainder"] = Cell(value, Origin.BUILT_IN, study)
    vocabulary = built_in_vocabulary()
    organics = [
        name
        for name in species.values()
        if name in _ORGANIC_TOTALS or (name in vocabulary and vocabulary[name].category == "organic_gas")
    ]
    columns = {
        name: [ModelColumn(ours[biome], given[name], set(species.values()), organics) for biome in biomes]
        for name, biomes in layout.biomes.items()
    }
    cells = {
        (label, fire_type): _averaged([one.cell(species[label]) for one in columns[fire_type]])
        for label in layout.labels
        for fire_type in layout.biomes
    }
    return ModelTable(layout, cells, needed[needed["biome"].isin(chain(*layout.biomes.values()))])


def with_labels(layout: Layout, labels: Sequence[str]) -> Layout:
    """The layout with more species, for the models that take any."""
    return replace(layout, labels=tuple(dict.fromkeys((*layout.labels, *labels))))
