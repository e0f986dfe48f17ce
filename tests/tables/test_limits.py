import gzip
import zipfile

import pytest

from ingest import limits
from ingest.errors import InputError
from ingest.tables import read_table

TOO_MUCH = limits.ALWAYS_ALLOWED_BYTES + 1


def test_too_many_columns_and_too_long_a_line(read):
    with pytest.raises(InputError, match="columns are over the limit"):
        read("a," * limits.MAX_COLUMNS + "b\n")
    with pytest.raises(InputError, match="line 3: the line is longer"):
        read("a,b\n1,2\n" + "9" * (limits.MAX_LINE_BYTES + 1))


def test_gzip_stops_expanding_at_the_limit(read):
    with pytest.raises(InputError, match="expands beyond"):
        read(gzip.compress(b"\n" * TOO_MUCH))


@pytest.mark.parametrize("member", ["a.csv", "xl/workbook.xml"])
def test_zip_and_xlsx_are_refused_before_they_expand(tmp_path, member):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(member, b"\n" * TOO_MUCH)
    with pytest.raises(InputError, match="expands beyond"):
        read_table(tmp_path / "a.zip")


def test_unzip_stays_inside_its_folder(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("../outside.txt", "a")
        archive.writestr("__MACOSX/._outside.txt", "a")
    assert limits.unzip(tmp_path / "a.zip", tmp_path / "out") == [tmp_path / "out" / "outside.txt"]
