import gzip
import io
import zipfile

import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ingest.errors import InputError
from ingest.tables import TableOptions, read_table, read_text

CLEAN = "fire,CO (ppb),mce\nCafé,1234.5,0.93\nRim,-80.25,0.9\n"
HEADER, FIRST, SECOND = CLEAN.splitlines()


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_", "."), text)
    return stream.getvalue()


SAVED = {
    "bom": (CLEAN.encode("utf-8-sig"), [2, 3]),
    "utf-16": (CLEAN.encode("utf-16"), [2, 3]),
    "utf-16 without a mark": (CLEAN.encode("utf-16-be"), [2, 3]),
    "cp1252": (CLEAN.encode("cp1252"), [2, 3]),
    "decomposed accents": (CLEAN.replace("é", "e\u0301"), [2, 3]),
    "gzip": (gzip.compress(CLEAN.encode()), [2, 3]),
    "zip": (zipped(Readme_txt="About", fires_csv=CLEAN), [2, 3]),
    "crlf": (CLEAN.replace("\n", "\r\n"), [2, 3]),
    "cr": (CLEAN.replace("\n", "\r"), [2, 3]),
    "nuls": (CLEAN + "\0" * 500, [2, 3]),
    "tabs": (CLEAN.replace(",", "\t"), [2, 3]),
    "spaces": (CLEAN.replace(",", "   "), [2, 3]),
    "spaces and decimal commas": (CLEAN.replace(",", "  ").replace(".", ","), [2, 3]),
    "semicolons": (CLEAN.replace(",", ";").replace(".", ","), [2, 3]),
    "units after commas": ("fire;CO, ppb;mce\nCafé;1234,5;0,93\nRim;-80,25;0,9\n", [2, 3]),
    "sep line": ("sep=;\n" + CLEAN.replace(",", ";"), [3, 4]),
    "title": ("Factors, lab, final\n\n" + CLEAN, [4, 5]),
    "padded title": ("Factors,,\n,,\n" + CLEAN, [4, 5]),
    "title with a stray quote": ('"Final factors\n' + CLEAN, [3, 4]),
    "metadata": ("Site,Missoula\nDate,2019-07-24\n" + CLEAN, [4, 5]),
    "long metadata": ("".join(f"key {i},{i}\n" for i in range(90)) + CLEAN, [92, 93]),
    "comments": ("# a,b,c\n" * 500 + f"{HEADER}\n{FIRST}\n# paused\n{SECOND}\n", [502, 504]),
    "commented header": (f"# made by hand\n# {CLEAN}", [3, 4]),
    "group row": (f",Gases,Gases\n{CLEAN}", [3, 4]),
    "units row": (f"fire,CO,mce\n,ppb,-\n{FIRST}\n{SECOND}", [3, 4]),
    "labelled units row": (f"fire,CO,mce\n#units:,(ppb),\n{FIRST}\n{SECOND}", [3, 4]),
    "suffix": (CLEAN.replace("CO (ppb)", "co_ppb").replace("mce", " MCE "), [2, 3]),
    "blank rows": (f"\n{HEADER}\n\n{FIRST}\n,,\n  \n{SECOND}\n\n", [4, 7]),
    "header again": (f"{HEADER}\n{FIRST}\n{HEADER}\n{SECOND}\n", [2, 4]),
    "footnotes": (CLEAN + "\n* dry basis,,\nSource: our lab, 2019\n", [2, 3]),
    "delimiter after rows": (f"{HEADER}\n{FIRST},\n{SECOND},\n", [2, 3]),
    "delimiter after header": (f"{HEADER},\n{FIRST}\n{SECOND}\n", [2, 3]),
    "quotes": ('"fire", "CO (ppb)", "mce"\n"Café", "1,234.5", 0.93\nRim, −80.25, 0.9\n', [2, 3]),
    "break in a header": (CLEAN.replace("CO (ppb)", '"CO\n(ppb)"'), [3, 4]),
    "break in a cell": (f'{HEADER},note\n{FIRST},"one\n\ntwo"\n{SECOND},\n', [2, 5]),
}


@pytest.mark.parametrize("expect", [(), ("fire", "date")])
@pytest.mark.parametrize("name", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(read, name, expect):
    content, lines = SAVED[name]
    table = read(content, expect)
    assert table.text(table.require("fire")).tolist() == ["Café", "Rim"]
    assert table.require("CO").unit == "ppb"
    assert table.numbers(table.require("CO")).value.tolist() == [1234.5, -80.25]
    assert table.numbers(table.require("mce")).value.tolist() == [0.93, 0.9]
    assert (table.lines.tolist(), table.rejects) == (lines, [])


def test_rows_that_do_not_fit_are_rejected_by_line(read):
    table = read(f"{HEADER}\n{FIRST}\nA,1,5,0.9\n{SECOND}\n{FIRST}\nTotal,3,4\nB,12")
    assert table.lines.tolist() == [2, 4, 5]
    assert sorted(reject.line for reject in table.rejects) == [3, 6, 7]


def test_a_cut_row_with_a_long_name_is_no_footnote(read):
    table = read("fire,fuel,CO,mce\nA,pine,1,0.9\nB,fir,2,0.9\nThe Big Windy Complex Fire,fir,12")
    assert [reject.line for reject in table.rejects] == [4]


def test_a_first_row_of_words_is_data(read):
    table = read("species,ef,unit\nCO,bdl,g/kg\nCH4,nm,g/kg\nNO,3.5,g/kg\n")
    assert table.lines.tolist() == [2, 3, 4]


def test_lost_bytes_do_not_join_into_a_number(read):
    table = read("a,b\n1,12\0\0\x0034\n2,5\n")
    assert_array_equal(table.numbers(table.require("b")).value, [float("nan"), 5])


@pytest.mark.parametrize("content", [HEADER, HEADER + "\n", f"Title\n\n{HEADER}\n\n"])
def test_a_header_alone_is_an_empty_table(read, content):
    table = read(content)
    column = table.require("CO")
    assert (
        len(table.numbers(column).value) == len(table.times(column, column)) == len(table.text(column)) == 0
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("1.5,2,3\n4,5,6\n", "no line of column names"),
        ("a,b\n1,5,2,5\n3,5,4,5\n", "line 2.*4 cell"),
        (f'{HEADER}\n"{FIRST}\n{SECOND}\n', "line 2.*quotation"),
        (f'{HEADER}\n"{FIRST}\nRim",3,0.9\n{SECOND}\n', "line 2.*quotation"),
        ("<!DOCTYPE html><html>Log in</html>", "web page"),
        (b"\x89HDF\r\n", "HDF5"),
        (bytes(range(256)) * 9, "binary"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut short"),
        (zipped(a_csv=CLEAN, b_csv=CLEAN), "one table"),
        ("time,CO (ppb)\ns,ppm\n1,2\n", "disagree"),
    ],
)
def test_what_cannot_be_understood_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_other_code_pages_are_detected_or_asked_for(read):
    names = ["лесной пожар около города", "степной пожар на востоке области", "горение торфа после засухи"]
    table = read(("fire,CO\n" + "".join(f"{name},1\n" for name in names)).encode("cp1251"))
    assert table.text(table.columns[0]).tolist() == names
    assert "cp1251" in table.notes[0]
    short = "fire,CO\n林火,1\n".encode("gbk")
    with pytest.raises(InputError, match=r"(?s)line 2.*encoding"):
        read(short)
    table = read(short, encoding="gbk")
    assert table.text(table.columns[0])[0] == "林火"


def test_read_text_decodes_and_unpacks(tmp_path):
    path = tmp_path / "a.ict.gz"
    path.write_bytes(gzip.compress("5 µg\r\n".encode("utf-16")))
    assert read_text(path) == "5 µg\n"


def test_the_config_names_columns_and_outranks_the_header(read):
    table = read("CO2,CO2_PICARRO,CO\n1,2,3\n", columns={"CO2": {"column": "co2_picarro", "unit": "ppm"}})
    assert (table.require("CO2").index, table.require("CO2").unit) == (1, "ppm")
    with pytest.raises(InputError, match="Did you mean 'CO2_PICARRO'"):
        read("time,CO2_PICARRO\n1,2\n", columns={"CO2": "CO2_PICARO"})


def test_twin_columns_are_an_error_only_when_asked_for_and_different(read):
    table = read("a,CO,CO,b,b,Co\n1,2,3,4,4,5\n")
    assert (table.require("b").index, table.require("Co").index) == (3, 5)
    with pytest.raises(InputError, match=r"columns 2 .* and 3"):
        table.find("CO")


def test_settings_override_what_is_detected(read):
    table = read("x:y\nfuel:401\npine:1.5\n", delimiter=":", header_line=2)
    assert [column.header for column in table.columns] == ["fuel", "401"]
    for bad in ({"encoding": "klingon"}, {"delimiter": "ab"}, {"date_order": "soon"}, {"delimeter": ";"}):
        with pytest.raises(ValueError, match="validation error"):
            TableOptions(**bad)


@pytest.mark.parametrize(
    ("name", "skipped"),
    [
        ("aircraft/firex_incomplete.csv", []),
        ("lab/stoves/super_pot_RawData_Shifted.csv", [1]),
        ("models/finn25/generated_FINNv2.5_MOZART_2016.txt.gz", []),
        ("models/finn25/NMOCfrac_byGenVeg_SAPRC.csv", [0]),
    ],
)
def test_real_files_give_the_numbers_that_pandas_gives(shared_data, name, skipped):
    table = read_table(shared_data / name)
    peer = pd.read_csv(shared_data / name, skiprows=skipped)
    for column in table.columns[2:]:
        if pd.api.types.is_numeric_dtype(expected := peer.iloc[:, column.index]):
            assert_allclose(table.numbers(column).value, expected, rtol=1e-11)
    assert len(table) == len(peer)
