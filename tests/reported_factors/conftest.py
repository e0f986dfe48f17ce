import pytest

from ingest.vocabulary.species import built_in_vocabulary
from inventory.factors.factors_kind import FACTORS
from inventory.plugin import Load, LoadContext


@pytest.fixture
def read(tmp_path):
    def read(content, all_fuels=None, **keys):
        path = tmp_path / "factors.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        context = LoadContext(built_in_vocabulary(), all_fuels or {})
        return FACTORS.read(Load((path,)), FACTORS.options(kind="factors", **keys), context)

    return read
