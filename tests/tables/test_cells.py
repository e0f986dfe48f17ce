from math import nan

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ingest.errors import InputError
from ingest.tables import TableOptions, parse_numbers, parse_times, read_table


@pytest.mark.parametrize(
    ("text", "value", "sd"),
    [
        ("1.2 (0.3)", 1.2, 0.3),
        ("1686(38)", 1686, 38),
        ("1,2 ± 0,3", 1.2, 0.3),
        ("1.2+/-0.3", 1.2, 0.3),
        ("20 ± 10 %", 20, 2),
        ("−4.5", -4.5, nan),
        ("+.5", 0.5, nan),
        ("１２．５", 12.5, nan),
        ("1.5D+03", 1500, nan),
        ("0.1234-100", 0.1234e-100, nan),
        ("1.9×10⁻³", 0.0019, nan),
        ("1,234.5", 1234.5, nan),
        ("1.234,5", 1234.5, nan),
        ("1\u00a0234,5", 1234.5, nan),
        ("1,234,567", 1234567, nan),
        ("0,123", 0.123, nan),
        *((blank, nan, nan) for blank in ("", "nm", "NA", "n/a", "-", "–", "NaN", None)),
    ],
)
def test_numbers_as_people_write_them(text, value, sd):
    numbers, problems = parse_numbers([text])
    assert_allclose([numbers.value[0], numbers.sd[0]], [value, sd])
    assert not problems and not numbers.below_detection[0]


def test_below_detection_is_neither_zero_nor_missing():
    numbers, problems = parse_numbers(["bdl", "N.D.", "<LOD", "< 0.01", "≤1e-3"])
    assert numbers.below_detection.all() and np.isnan(numbers.value).all() and not problems
    assert_allclose(numbers.limit, [nan, nan, nan, 0.01, 0.001])


@pytest.mark.parametrize(
    "text", ["inf", "-Infinity", "1e999", "10²", "1-2", ">5", "1,2,3", "12 34", "0x1F", "1_0", "5%"]
)
def test_anything_else_is_a_problem(text):
    numbers, problems = parse_numbers(["1.5", text])
    assert_allclose(numbers.value, [1.5, nan])
    assert list(problems) == [1]


def test_an_error_in_last_digits_is_not_taken_at_face_value():
    numbers, problems = parse_numbers(["0.123(5)"])
    assert (numbers.value[0], np.isnan(numbers.sd[0]), list(problems)) == (0.123, True, [0])


@pytest.mark.parametrize(
    ("content", "decimal", "value"),
    [
        ("a,b\n1.234,2\n", None, 1.234),
        ('a,b\n"1,234",0.5\n', None, 1234),
        ("a;b\n1,234;0,5\n", None, 1.234),
        ("a;b\n1.234;0,5\n", None, 1234),
        ("a;b\n1.234;0.5\n", None, 1.234),
        ("a;b\n1.234;2\n", ".", 1.234),
        ("a;b\n1.234;2\n", ",", 1234),
        ("a;b\n1.5;2\n", ",", nan),
    ],
)
def test_other_cells_or_the_setting_settle_the_decimal_mark(read, content, decimal, value):
    table = read(content, decimal=decimal)
    assert_allclose(table.numbers(table.columns[0]).value, [value])


@pytest.mark.parametrize(
    "content", ["a;b\n7;1\n1.234;2\n", 'a,b\n7,1\n"1,234",2\n', "a\tb\n7\t1\n1,234\t2\n"]
)
def test_an_unsettled_decimal_mark_is_refused(read, content):
    table = read(content)
    with pytest.raises(InputError, match=r"(?s)line 3, column 'a'.*decimal = "):
        table.numbers(table.columns[0])


def test_a_bad_cell_is_rejected_once_with_its_place(read):
    table = read("a,b\n1,2\n\n3,oops\n")
    for _ in range(2):
        table.numbers(table.columns[1])
    assert [(reject.line, reject.column, reject.value) for reject in table.rejects] == [(4, "b", "oops")]


def test_mixed_spellings_of_one_moment():
    spellings = ["2019-07-24T13:05:00Z", "2019-07-24 15:05+02:00", "24.07.2019 13:05", "7/24/2019 1:05 PM"]
    spellings += ["20190724 13:05:00", "20190724T130500", "201907241305", "24-Jul-19 13:05:00.000"]
    spellings += ["Wed, July 24th, 2019 06:05 PDT", "2019/07/24 06:05 UTC-7", "2019-07-24 13:05:00-0000"]
    times, problems = parse_times(spellings)
    assert not problems
    assert set(times) == {pd.Timestamp("2019-07-24 13:05")}


@pytest.mark.parametrize(
    "text", ["2019-02-30", "13:05", "2019-07-24 25:00", "soon", "0001-01-01", "2019-07-24 10:00 CST", "-9999"]
)
def test_a_bad_time_is_a_problem(text):
    times, problems = parse_times(["2019-07-24", text, ""])
    assert (times.isna().tolist(), list(problems)) == ([False, True, True], [1])


def test_day_or_month_first_is_proved_or_asked_for(read):
    assert parse_times(["01/02/2019", "13/02/2019"])[0][0] == pd.Timestamp("2019-02-01")
    assert parse_times(["01/02/2019", "01/13/2019"])[0][0] == pd.Timestamp("2019-01-02")
    for texts in (["01/02/2019"], ["01/02/2019", "13/02/2019", "02/13/2019"], ["19/07/24"]):
        with pytest.raises(InputError, match="date_order"):
            parse_times(texts)
    table = read("date,a\n01/02/2019,1\n01/13/2019,1\n", date_order="day_first")
    assert table.times(table.columns[0])[0] == pd.Timestamp("2019-02-01")
    assert [reject.line for reject in table.rejects] == [3]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("date", "43670.41666667"),
        ("time (serial)", "43670.41666667"),
        ("time (unix)", "1563962400"),
        ("time (seconds since 2019-07-24)", "36000"),
        ("time (UTC+2)", "2019-07-24 12:00"),
        ("time (America/Denver)", "2019-07-24 04:00"),
        ("time (yyyy/mm/dd hh:mm)", "2019/07/24 10:00"),
    ],
)
def test_the_header_gives_zones_and_counts(read, header, cell):
    table = read(f"{header},a\n{cell},1\n")
    assert table.times(table.columns[0]).tolist() == [pd.Timestamp("2019-07-24 10:00")]


@pytest.mark.parametrize("content", ["time,a\n43670,1\n", "time (local),a\n2019-07-24 10:00,1\n"])
def test_times_of_unknown_origin_or_zone_are_refused(read, content):
    table = read(content)
    with pytest.raises(InputError, match=r"source\.columns"):
        table.times(table.columns[0])


def test_a_clock_column_completes_the_date(read):
    clocks = ["56", "0218", "13:05:07.5", "0.75", "2575"]
    table = read("date,clock\n" + "".join(f"2019-07-24,{clock}\n" for clock in clocks))
    seconds = (table.times(*table.columns) - pd.Timestamp("2019-07-24")).dt.total_seconds()
    assert_allclose(seconds, [3360, 8280, 47107.5, 64800, nan])
    assert [reject.line for reject in table.rejects] == [6]


def test_a_download_saved_day_first_and_month_first_gives_the_same_times(shared_data):
    path = shared_data / "satellite/firms/fire_archive_M6_96619_dayfirst.csv"
    expected = pd.to_datetime(pd.read_csv(path)["acq_date"], format="%d/%m/%Y").tolist()
    for name in ("dayfirst", "monthfirst"):
        table = read_table(str(path).replace("dayfirst", name), TableOptions())
        assert table.times(table.require("acq_date")).tolist() == expected
