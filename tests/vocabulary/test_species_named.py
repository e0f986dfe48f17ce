import pytest

from ingest.vocabulary.species import built_in_vocabulary
from tests.support import Project


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("species"))
    project.configure('[species.CO]\naliases = ["CO_DACOM"]').build()
    return project


def test_sql_and_python_resolve_names_alike(built):
    vocabulary = built_in_vocabulary()
    texts = [text for entry in vocabulary for text in entry.spellings]
    texts += [*map(str.upper, texts), *(f"\t{text.lower().replace(' ', '__')}\xa0" for text in texts)]
    texts += ["CO₂", "NOₓ", "Co", " No", "CO_2", "C2H4O2", "", "'; drop table species"]
    # The caller's columns are named like the macro's own, which must not capture them.
    found = built.frame("select species, species_named(species) as named from unnest(?) t(species)", [texts])
    expected = {text: getattr(vocabulary.find(text), "species", "") for text in texts}
    assert dict(zip(found["species"], found["named"].fillna(""), strict=True)) == expected


def test_the_configs_aliases_and_null(built):
    assert built.value("select species_named('co dacom')") == "CO"
    assert built.value("select species_named(null)") is None
