"""Reads the models' own factor tables: GFED4's and GFED5's, FINN's and QFED's.

Each gives a long frame of `fire_type`, `label` (as the file spells it), `species` (ours; missing for DM, C
and labels that we do not know), `value` in g/kg (NaN where the cell is blank) and `line`. The layouts are
fixed by the models' own parsers, so a file that those would misread is refused.
"""

import math
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ingest.errors import InputError, at
from ingest.tables import read_text
from ingest.vocabulary.species import built_in_vocabulary

GFED_FIRE_TYPES = ("SAVA", "BORF", "TEMF", "DEFO", "PEAT", "AGRI")
FINN_FIRE_TYPES = ("1", "2", "3", "4", "5", "6", "9")
FINN_MOLAR_MASS_ROW = "0"
QFED_FIRE_TYPES = ("tropical_forest", "extratropical_forest", "savanna", "grassland", "crop_residue")

# Labels that are ambiguous anywhere else, and have one meaning in these tables.
_SPECIES_OF_LABEL = {
    "DM": None,
    "C": None,
    "C5H8": "isoprene",
    "C10H16": "monoterpenes",
    "C8H10": "xylenes",
    "C2H4O": "CH3CHO",
    "C3H6O": "acetone",
    "C2H6S": "DMS",
    "CH3COCHO": "methylglyoxal",
    "HOCH2CHO": "glycolaldehyde",
    "NMOC_g": "NMOC_remainder",
    "PM25": "PM2.5",
    "pm25": "PM2.5",
    "alk4": "butanes",
    "ald2": "CH3CHO",
    "acet": "acetone",
    "no": "NOx",
}
_Cell = tuple[str, str, float, int | None]


def species_of_label(label: str) -> str | None:
    """The species of a row or column of a model's table."""
    if label in _SPECIES_OF_LABEL:
        return _SPECIES_OF_LABEL[label]
    found = built_in_vocabulary().find(label)
    return found.species if found else None


def _number(text: object, place: str) -> float:
    if text is None or not str(text).strip():
        return math.nan
    try:
        value = float(str(text))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise InputError(
            place, f"{text!r} is not a factor", "Write a number of zero or more, with a decimal point."
        )
    return value


def _frame(path: Path, cells: Sequence[_Cell]) -> pd.DataFrame:
    frame = pd.DataFrame(cells, columns=["fire_type", "label", "value", "line"])
    for twice in frame[frame.duplicated(["fire_type", "label"])].head(1).itertuples():
        cause = f"{twice.label} of {twice.fire_type} stands twice"
        raise InputError(at(path, twice.line), cause, "Remove one.")
    frame.insert(2, "species", frame["label"].map(species_of_label))
    return frame


def read_gfed_table(path: Path) -> pd.DataFrame:
    """A name and six numbers a line, below `#` comments."""
    cells: list[_Cell] = []
    for line, text in enumerate(read_text(path).splitlines(), start=1):
        fields = text.replace("#", "# ").split()
        named = [field for field in fields if field in GFED_FIRE_TYPES]
        if len(named) == len(GFED_FIRE_TYPES) and tuple(named) != GFED_FIRE_TYPES:
            fix = f"GFED reads them by position: order them {' '.join(GFED_FIRE_TYPES)}."
            raise InputError(at(path, line), f"the columns are in the order {' '.join(named)}", fix)
        if not fields or fields[0] == "#":
            continue
        if len(fields) != 1 + len(GFED_FIRE_TYPES):
            cause = (
                f"this is not GFED's layout: the line starting {text[:20]!r} has {len(fields)} fields, not 7"
            )
            raise InputError(
                at(path, line), cause, f"Give a name and a number each for {', '.join(GFED_FIRE_TYPES)}."
            )
        for fire_type, field in zip(GFED_FIRE_TYPES, fields[1:], strict=True):
            cells.append((fire_type, fields[0], _number(field, at(path, line, fire_type)), line))
    if not cells:
        raise InputError(path, "this is not GFED's layout: it has no rows", "Name GFED's table of factors.")
    return _frame(path, cells)


def read_finn_table(path: Path, molar_masses: bool = False) -> pd.DataFrame:
    """A title, the names, the molar masses (kept as fire type "0" if asked for) and seven fire types."""
    lines = [text.split(",") for text in read_text(path).splitlines()]
    header = [name.strip() for name in lines[1]] if len(lines) > 1 else []
    if len(header) < 3 or not header[0].casefold().startswith("genveg"):
        fix = "Name FINN's EFs_byGenVeg file, whose second line starts GenVegType,GenVegDescript."
        raise InputError(at(path, 2), "this is not FINN's layout", fix)
    cells: list[_Cell] = []
    for line, fields in enumerate(lines[2:], start=3):
        if not "".join(fields).strip():
            continue
        if len(fields) != len(header):
            cause = f"this row has {len(fields)} fields and the header {len(header)}"
            raise InputError(
                at(path, line), cause, "FINN knows no quoting: remove any comma from the description."
            )
        for label, field in zip(header[2:], fields[2:], strict=True):
            if label:
                cells.append((fields[0].strip(), label, _number(field, at(path, line, label)), line))
    frame = _frame(path, cells)
    if (found := set(frame["fire_type"])) != (wanted := {FINN_MOLAR_MASS_ROW, *FINN_FIRE_TYPES}):
        cause = f"this is not FINN's layout: rows {', '.join(sorted(found ^ wanted))} are missing or unknown"
        raise InputError(
            path, cause, f"Give row 0 (molar masses) and the types {', '.join(FINN_FIRE_TYPES)}."
        )
    return frame if molar_masses else frame[frame["fire_type"] != FINN_MOLAR_MASS_ROW].reset_index(drop=True)


def read_qfed_table(path: Path) -> pd.DataFrame:
    """`emission_factors: species: KEY: BIOME: [mean, variation]`. The frame also has `variation`."""
    import yaml

    fix = "Name QFED's emission_factors.yaml, with [mean, variation] for each species and biome."
    try:
        # The base loader leaves everything as text, so the key `no` is not a boolean.
        species = yaml.load(read_text(path), yaml.BaseLoader)["emission_factors"]["species"]
        pairs = {
            (biome, key): entry[biome] for key, entry in species.items() for biome in entry if biome != "name"
        }
    except (yaml.YAMLError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(path, "this is not QFED's layout", fix) from None
    cells: list[_Cell] = []
    variations = []
    for (biome, key), pair in pairs.items():
        place = at(path, column=f"{key}.{biome}")
        if not isinstance(pair, list) or len(pair) != 2:
            raise InputError(place, "this is not a pair of numbers", fix)
        cells.append((biome, key, _number(pair[0], place), None))
        variations.append(_number(str(pair[1]).lstrip("-"), place))  # QFED's own has -0.00 and -0.71
    return _frame(path, cells).assign(variation=variations)
