import pytest

import inventory


@pytest.fixture
def exported(real_project, tmp_path):
    """Export from the real build, and give the file's path."""

    def export(format, name="table", **options):
        return inventory.export(format, tmp_path / name, warehouse=real_project.warehouse, **options)[0]

    return export
