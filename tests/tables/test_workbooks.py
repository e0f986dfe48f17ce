import datetime as dt
import io
from math import nan

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from ingest.errors import InputError

FIRES = [["fire", "CO"], ["A", 1.234], ["B", "0,5"]]


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


@pytest.mark.parametrize("decimal", [None, ","])
def test_a_numeric_cell_is_never_taken_for_thousands(read, decimal):
    table = read(saved(workbook(a=[["Title"], [], *FIRES])), decimal=decimal)
    assert table.numbers(table.require("CO")).value.tolist() == [1.234, 0.5]
    assert table.lines.tolist() == [4, 5]


@pytest.mark.parametrize("mac", [False, True])
def test_dates_as_cells_serials_and_text(read, mac):
    dates = [dt.datetime(2019, 7, 24), 43670 - 1462 * mac, "24 Jul 2019"]
    book = workbook(a=[["date", "time"], *([date, dt.time(13, 5)] for date in dates)])
    if mac:
        book.epoch = CALENDAR_MAC_1904
    table = read(saved(book))
    assert table.times(*table.columns).tolist() == [pd.Timestamp("2019-07-24 13:05")] * 3


def test_a_formula_that_was_never_worked_out_is_rejected(read):
    table = read(saved(workbook(a=[*FIRES[:2], ["B", "=B2*2"]])))
    assert_allclose(table.numbers(table.require("CO")).value, [1.234, nan])
    assert (table.rejects[0].line, "formula" in table.rejects[0].reason) == (3, True)


def test_a_merged_name_belongs_to_each_of_its_rows(read):
    book = workbook(a=[["fuel", "CO"], ["pine", 1], [None, 2], [None, 3]])
    book["a"].merge_cells("A2:A3")
    table = read(saved(book))
    assert table.text(table.require("fuel")).tolist() == ["pine", "pine", ""]


def test_the_sheet_is_the_only_table_or_the_one_named(read):
    assert len(read(saved(workbook(readme=[["About these fires"]], empty=[], data=FIRES)))) == 2
    both = saved(workbook(lab=FIRES, field=FIRES[:2]))
    assert len(read(both, sheet="Field")) == len(read(both, sheet=2)) == 1
    with pytest.raises(InputError, match='sheet = "lab"'):
        read(both)
    with pytest.raises(InputError, match="Did you mean 'field'"):
        read(both, sheet="feld")
