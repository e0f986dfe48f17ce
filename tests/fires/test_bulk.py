"""The block reader of large files against the table reader, which reads the same files whole."""

import gzip
import random
import re
import zipfile
from collections import Counter

import pandas as pd
import pytest

from ingest.errors import InputError
from ingest.fires import blocks, bulk, downloads
from ingest.fires.firms import FirmsOptions

HEADER = "latitude,longitude,scan,acq_date,acq_time,satellite,confidence,version,frp,daynight,type"
ODD_CELLS = [
    *(
        "",
        " ",
        "NA",
        "nan",
        "inf",
        "-9999",
        "1e2",
        "1E-1",
        "+5",
        ".5",
        "5.",
        "0x10",
        "1_0",
        "1 0",
        "-0",
        "1d2",
    ),
    *(" 7 ", "200", "95", "*******", "12,5", '"3"', '"a"b', "N", "high", "G16", "2400", "7", "12:60", "1:05"),
    *("2019-02-30", "2019-8-3", "20190803", "2019-08-03T10:00", "<5", "é", "2.0URT", "1.0", "#", "1e999"),
]
ODD_LINES = [
    "",
    "   ",
    "# a comment",
    HEADER,
    "Total",
    "Notes: the fires of one season, by day",
    ",,,,,,,,,,",
]


def firms_lines(chance, n_rows):
    return [
        f"{chance.uniform(-90, 90):.5f},{chance.uniform(-180, 180):.4f},0.4,"
        f"2019-08-{chance.randint(1, 31):02},"
        f"{chance.randint(0, 23)}{chance.randint(0, 59):02},{chance.choice(['N', 'Aqua', 'N20'])},"
        f"{chance.choice(['n', 'h', '85'])},{chance.choice(['2', '2.0NRT'])},{chance.expovariate(0.1):.2f},"
        f"{chance.choice('DN')},{chance.choice('0000000002')}"
        for _ in range(n_rows)
    ]


def spoiled(chance, line):
    cells = line.split(",")
    cells[chance.randrange(len(cells))] = chance.choice(ODD_CELLS)
    return chance.choice(
        [",".join(cells)] * 9 + [chance.choice(ODD_LINES), line[:25], line + ",", line + ",x"]
    )


def read(path, in_blocks, block_bytes=60_000):
    """All the parts of a download: its two frames, its rejects and its notes."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "SMALLEST_BYTES", 0 if in_blocks else 1 << 40)
        patch.setattr(blocks, "BLOCK_BYTES", block_bytes)
        patch.setattr(bulk, "MOST_LINES_SET_ASIDE", 250)
        patch.setattr(downloads, "ROWS_PER_PART", 500)
        first = downloads.read_download(path, FirmsOptions(), lambda rows: rows)
        parts = [first, *first.more]
    assert (len(parts) > 1) == in_blocks
    frames = [
        pd.concat([part.frames[name] for part in parts]).sort_values("line", ignore_index=True)
        for name in first.frames
    ]
    rejects = sorted((reject for part in parts for reject in part.rejects), key=repr)
    lines_by_note = Counter()  # each part counts the lines that it skipped
    for note in (note for part in parts for note in part.notes):
        skipped = re.match(r"Skipped (\d+) (.*), the first on", note)
        lines_by_note[skipped[2] if skipped else note] += int(skipped[1]) if skipped else 1
    return frames, rejects, lines_by_note, first.columns


def assert_paths_agree(path, **keys):
    (fast, *fast_rest), (careful, *careful_rest) = read(path, True, **keys), read(path, False)
    for one, other in zip(fast, careful, strict=True):
        pd.testing.assert_frame_equal(one, other, check_exact=True)
    assert fast_rest == careful_rest
    return careful_rest[0]


@pytest.mark.parametrize("seed", range(4))
def test_both_paths_give_the_same_rows_rejects_and_notes(tmp_path, seed):
    chance = random.Random(seed)
    lines = [spoiled(chance, line) if chance.random() < 0.2 else line for line in firms_lines(chance, 2500)]
    top, bottom = ["# FIRMS", "", HEADER][-1 - seed % 3 :], ["Source: NASA FIRMS"][: seed % 2]
    text = ["\n", "\r\n"][seed % 2].join([*top, *firms_lines(chance, 490), *lines, *bottom]).encode()
    path = tmp_path / ["a.csv", "a.csv.gz"][seed == 3]
    path.write_bytes(gzip.compress(text) if seed == 3 else text + b"\n" * (seed == 0))
    assert len(assert_paths_agree(path)) > 400


def test_longitudes_of_0_to_360_and_quoted_text_in_a_zip(tmp_path):
    table = pd.DataFrame([line.split(",") for line in firms_lines(random.Random(1), 1500)])
    table[1] = sorted(round(float(east) % 360, 4) for east in table[1])
    table[5] = '"' + table[5] + '"'
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "\n".join([HEADER, *(",".join(map(str, row)) for row in table.to_numpy())]))
    assert_paths_agree(tmp_path / "a.zip")


def test_padded_and_quoted_numbers_are_read_in_bulk_unless_text_follows_the_quote(tmp_path):
    rows = [line.split(",") for line in firms_lines(random.Random(3), 1500)]
    for row in rows:
        row[0], row[8] = f" {row[0]} ", f'"{row[8]}"'
    rows[700][8], rows[800][8], rows[900][8] = '"1"2', '1"2"', '""'
    (tmp_path / "a.csv").write_text("\n".join([HEADER, *map(",".join, rows)]))
    assert_paths_agree(tmp_path / "a.csv")


def test_both_paths_agree_on_a_real_global_day(shared_data):
    assert_paths_agree(next((shared_data / "satellite/firms").glob("SUOMI*")), block_bytes=2_000_000)


def test_a_refusal_names_the_true_line(tmp_path):
    lines = [HEADER, *firms_lines(random.Random(2), 2000)]
    lines[1799] = '"' + lines[1799]
    (tmp_path / "a.csv").write_text("\n".join(lines))
    with pytest.raises(InputError, match=r"a\.csv, line 1800: a quotation mark"):
        read(tmp_path / "a.csv", True)
