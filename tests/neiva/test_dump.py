import pytest

from ingest.errors import InputError
from ingest.neiva.dump import Dump

DEFINITION = (
    "CREATE TABLE `t` (\n  `a` text,\n  `b c` double DEFAULT NULL,\n  KEY `k` (`a`)\n) ENGINE=InnoDB;\n"
)


def records(tmp_path, inserts, table="t"):
    path = tmp_path / "dump.sql"
    path.write_text(DEFINITION + inserts)
    return Dump(path).records(table)


def test_quotes_escapes_and_several_inserts(tmp_path):
    inserts = r"""INSERT INTO `t` VALUES ('it\'s (1,2);',-1e-3),('NULL',NULL);
INSERT INTO `t` (`b c`, `a`) VALUES
(2, 'a''b\\\n');"""
    assert records(tmp_path, inserts) == [
        {"a": "it's (1,2);", "b c": -0.001},
        {"a": "NULL", "b c": None},
        {"a": "a'b\\\n", "b c": 2},
    ]


@pytest.mark.parametrize("values", ["('a',1),('b", "('a',1)", "('a',1,2);", "('a',one);"])
def test_damage_is_located(tmp_path, values):
    with pytest.raises(InputError, match="line 6: the rows of table t are cut short"):
        records(tmp_path, f"INSERT INTO `t` VALUES {values}")


def test_a_missing_table_is_named(tmp_path):
    with pytest.raises(InputError, match="no table other"):
        records(tmp_path, "", "other")
