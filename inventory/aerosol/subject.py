"""Registers the kind `plumes` and the steps of size ageing."""

from ingest.aerosol.plumes import read_plumes
from ingest.aerosol.suites import PLUMES
from ingest.reading import Reading
from inventory.activity.tables import Activity
from inventory.aerosol.demo import write_demo
from inventory.aerosol.settings import PlumesSource, SizeAgeingSettings
from inventory.aerosol.steps import age_finn_fires, age_listed_plumes, load_references
from inventory.aerosol.tables import AgedFire, EmulatorSensitivity, EmulatorSkill, MtBachelorPlume, PlumeFire
from inventory.geography.classify import GEOGRAPHY_TABLES, GeographySettings
from inventory.plugin import Kind, Load, LoadContext, Step, Subject
from inventory.winds.lookup import WIND_TABLES, WindSettings


def _read(load: Load, source: PlumesSource, _: LoadContext) -> Reading:
    return read_plumes(load.paths[0], source)


SUBJECT = Subject(
    kinds=[
        Kind("plumes", "Inputs for size ageing, a row per fire", PlumesSource, _read, [PlumeFire], PLUMES)
    ],
    steps=[
        Step(
            "size_ageing",
            age_listed_plumes,
            reads=[PlumeFire, *GEOGRAPHY_TABLES],
            writes=[AgedFire],
            settings=[SizeAgeingSettings, GeographySettings],
        ),
        Step(
            "finn_plumes",
            age_finn_fires,
            reads=[Activity, *WIND_TABLES],
            writes=[AgedFire],
            settings=[SizeAgeingSettings, WindSettings],
        ),
        Step(
            "size_references",
            load_references,
            reads=[],
            writes=[MtBachelorPlume, EmulatorSkill, EmulatorSensitivity],
            always=True,
        ),
    ],
    demo=write_demo,
)
