"""A large table is split in blocks and kept on disk. Small ones go that way here, and must read the same."""

from random import Random

import pandas as pd
import pyarrow as pa
import pytest

from ingest import measures
from ingest.aerosol.plumes import read_plumes
from ingest.errors import InputError
from ingest.tables import TableOptions, decoding, delimited, read_table, spilling
from tests.tables.mutations import mutated

HEADER = ["plume", "flux (kg/m2/s)", "area (ha)", "wind_m_per_s", "age_min", "date", "lat", "lon", "biome"]
# Most cells leave open what a rare one settles for the column: decimal mark, date order, longitudes.
USUAL = [["a", "b", "c", "d", "e"], ["1e-6"], ["1.234", "25"], ["8"], ["60"], ["01/02/2019", "2019-07-24"]]
USUAL += [["10"], ["200", "20"], ["savanna", ""]]
RARE = [["", "é", '"f\ng"', '"h"', '5"'], ["-9999", "x"], ["0,5", "2 km2"], ["<2", "8 m/s"], ["", "6*"]]
RARE += [["24/07/2019", "07/24/2019"], [""], ["-20"], ["moon"]]
BETWEEN = ["", "# a comment", "a", "|".join(HEADER), "|".join("1" * 12)]
ENDINGS = ["", "\n", "\n* a footnote\n", "\nTotal" + "|1" * 8 + "\n"]


def plume_table(random):
    lines = ["|".join(HEADER), "a|1e-6|25|8|60|" + random.choice(RARE[5]) + "|10|20|"]
    for _ in range(12):
        cells = (rare if random.random() < 0.03 else usual for usual, rare in zip(USUAL, RARE, strict=True))
        lines.append("|".join(map(random.choice, cells)))
        lines += [random.choice(BETWEEN)] * (random.random() < 0.1)
    text = ("\n".join(lines) + random.choice(ENDINGS)).replace("|", random.choice(",;\t"))
    content = text.replace("\n", random.choice(["\n", "\r\n"])).encode(random.choice(["utf-8", "cp1252"]))
    return mutated(content, random) if random.random() < 0.2 else content


def as_if_large(patch, block_bytes):
    patch.setattr(decoding, "BLOCK_BYTES", block_bytes)
    patch.setattr(delimited, "_CELLS_AT_A_TIME", 40)
    patch.setattr(spilling, "MOST_BYTES_HELD", 0)
    patch.setattr(measures, "ROWS_PER_PIECE", 5)


def outcome(path):
    """The number of pieces, and all that the user gets."""
    try:
        first = read_plumes(path, TableOptions())
    except InputError as error:
        return 0, str(error)
    pieces = [first, *first.more]
    rows = pd.concat([piece.frames["plume_fires"] for piece in pieces], ignore_index=True)
    return len(pieces), (rows.to_csv(), rows.dtypes.to_dict(), first.rejects, first.columns, first.notes)


def test_a_table_reads_the_same_in_blocks_as_whole(tmp_path):
    random, path, n_in_pieces = Random(0), tmp_path / "plumes.csv", 0
    for _ in range(20):
        path.write_bytes(plume_table(random))
        _, whole = outcome(path)
        with pytest.MonkeyPatch.context() as patch:
            as_if_large(patch, block_bytes=random.choice([1, 60, 200]))
            n_pieces, in_blocks = outcome(path)
        assert in_blocks == whole, path.read_bytes()
        n_in_pieces += n_pieces > 1
    assert n_in_pieces > 10


def test_a_quoted_line_break_at_the_end_of_a_block_stays_in_its_cell(read, monkeypatch):
    as_if_large(monkeypatch, block_bytes=1)
    table = read('CO,note\n1,a\n2,"b\nc"\n3,d\n')
    assert table.text(table.require("note")).tolist() == ["a", "b\nc", "d"]
    assert table.lines.tolist() == [2, 3, 5]


def test_a_large_table_holds_none_of_its_cells_in_memory(tmp_path, monkeypatch):
    path = tmp_path / "large.csv"
    path.write_text("CO,CO2\n" + "100,400\n" * 20_000, encoding="utf-8")
    as_if_large(monkeypatch, block_bytes=20_000)
    before = pa.total_allocated_bytes()
    table = read_table(path)
    assert pa.total_allocated_bytes() - before < len(table)
