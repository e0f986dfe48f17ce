"""The rows and fire types of each model's table, in the model's order."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ingest.model_tables import FINN_FIRE_TYPES, GFED_FIRE_TYPES, QFED_FIRE_TYPES


@dataclass(frozen=True)
class Layout:
    """A model's table."""

    model: str
    labels: tuple[str, ...]
    biomes: Mapping[str, tuple[str, ...]]
    """Our biomes for each of the model's fire types. Two are averaged."""
    digits: int = 5
    """Significant digits of our factors. Derived rows are computed after rounding, so the file adds up."""
    names: Mapping[str, str] = field(default_factory=dict)
    """The model's name for each fire type, where those are codes."""


def _by_type(fire_types: tuple[str, ...], biomes: str) -> dict[str, tuple[str, ...]]:
    return {name: tuple(part.split("+")) for name, part in zip(fire_types, biomes.split(), strict=True)}


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


_GFED_BIOMES = _by_type(
    GFED_FIRE_TYPES, "savanna boreal_forest temperate_forest tropical_forest peat cropland"
)

GFED4 = Layout(
    "gfed4",
    _words("""
        DM C CO2 CO CH4 NMHC H2 NOx N2O PM2.5 TPM TPC OC BC SO2 C2H6 CH3OH C2H5OH C3H8 C2H2 C2H4 C3H6 C5H8
        C10H16 C7H8 C6H6 C8H10 Toluene_lump Higher_Alkenes Higher_Alkanes CH2O C2H4O C3H6O NH3 C2H6S HCN
        HCOOH CH3COOH MEK CH3COCHO HOCH2CHO"""),
    _GFED_BIOMES,
)
_RENAMED_IN_GFED5 = {"NMHC": "NMOC_g", "Toluene_lump": "Toluene_Lump"}
GFED5 = Layout(
    "gfed5",
    tuple(_RENAMED_IN_GFED5.get(label, label) for label in GFED4.labels if label != "TPM"),
    _GFED_BIOMES,
    digits=4,
)
FINN = Layout(
    "finn",
    _words("CO2 CO CH4 NMOC H2 NOXasNO SO2 PM25 TPM TPC OC BC NH3 NO NO2 NMHC PM10"),
    _by_type(
        FINN_FIRE_TYPES,
        "savanna shrubland tropical_forest temperate_forest boreal_forest temperate_forest cropland",
    ),
    names={
        "1": "SavannaGrasslands",
        "2": "WoodySavanna",
        "3": "TropicalForest",
        "4": "TemperateForest",
        "5": "Boreal",
        "6": "TemperateEvergreenForest",
        "9": "Crops",
    },
)
QFED = Layout(
    "qfed",
    _words("co2 co oc bc so2 nh3 pm25 tpm no ch4 mek c3h6 c2h6 c3h8 alk4 ald2 ch2o acet"),
    _by_type(QFED_FIRE_TYPES, "tropical_forest temperate_forest+boreal_forest savanna savanna cropland"),
)
FINN_G_PER_MOL = {"CO2": 44, "CO": 28, "CH4": 16, "H2": 2, "SO2": 64, "NH3": 17, "NO": 30, "NO2": 46}
"""FINN writes these in mol/day. Every other species has the mass 1 in its table, and comes out in kg/day."""
