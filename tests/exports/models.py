"""Reads the tables as the models' own code does: by counting lines and positions, never by name."""

import numpy as np

SAVA, BORF, TEMF, DEFO, PEAT, AGRI = range(6)


def read_like_gfed(path, n_rows=41):
    """GFED's script skips `#` lines, splits on white space and fills a fixed array."""
    names, factors = [], np.full((n_rows, 6), np.nan)
    for line in path.read_text(encoding="ascii").splitlines():
        if line[0] != "#":
            factors[len(names)] = line.split()[1:]
            names.append(line.split()[0])
    assert np.isfinite(factors).all()
    return names, factors


def read_like_finn(path, first_row=3):
    """FINN skips a title, splits on every comma, and matches seven rows by the code in the first field."""
    lines = [line.split(",") for line in path.read_text(encoding="utf-8-sig").splitlines()]
    names = lines[1][2:]
    rows = {int(row[0]): dict(zip(names, map(float, row[2:]), strict=True)) for row in lines[first_row:]}
    assert list(rows) == [1, 2, 3, 4, 5, 6, 9]
    return lines, rows
