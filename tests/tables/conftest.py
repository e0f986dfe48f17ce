import pytest

from ingest.tables import TableOptions, read_table


@pytest.fixture
def read(tmp_path):
    def read(content, expect=(), **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, TableOptions(**options), expect)

    return read
