import gzip
import io
import zipfile
from contextlib import suppress
from random import Random

import numpy as np
import pytest

from ingest.errors import InputError
from tests.tables.mutations import mutated
from tests.tables.test_workbooks import FIRES, saved, workbook

TEXTS = [
    b'Title\n\ntime (UTC+2),clock,CO_ppb,note\n2019-07-24 10:00,0218,1.2 (0.3),"a, b"\n'
    b"24/07/2019,13:05,<0.1,\n",
    b"sep=;\ndate;CO;CO2\n;ppb;ppm\n43670,5;1,5;1.234\n24 Jul 2019;bdl;400\n* a note\n",
    b"# time CO\n20190724T100000 1.0D+03\n20190724T100001 2\n",
]
ROUNDS = 100


def is_read(read, content):
    """Any exception but an InputError fails the test."""
    try:
        table = read(content, ("CO",))
    except InputError:
        return False
    assert (np.diff(table.lines) > 0).all()
    for column in table.columns:
        assert len(table.text(column)) == len(table)
        with suppress(InputError):
            assert not np.isinf(table.numbers(column).value).any()
        with suppress(InputError):
            assert len(table.times(column)) == len(table)
    with suppress(InputError):
        table.times(table.columns[0], table.columns[-1])
    return True


@pytest.mark.parametrize("seed", range(len(TEXTS)))
def test_damaged_text_gives_a_table_or_an_input_error(read, seed):
    random = Random(seed)
    assert {is_read(read, mutated(TEXTS[seed], random)) for _ in range(ROUNDS)} == {True, False}


def test_damaged_archives_give_a_table_or_an_input_error(read):
    random, book = Random(0), saved(workbook(a=FIRES))
    outcomes = set()
    for _ in range(ROUNDS // 5):
        stream = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(stream, "w") as target:
            for name in source.namelist():
                target.writestr(
                    name, mutated(source.read(name), random) if random.random() < 0.2 else source.read(name)
                )
        damaged = (
            stream.getvalue(),
            mutated(book, random),
            mutated(gzip.compress(TEXTS[0], mtime=0), random),
        )
        outcomes |= {is_read(read, content) for content in damaged}
    assert outcomes == {True, False}
