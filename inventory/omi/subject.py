"""The kind and the step that turn OMI overpasses into emission rates."""

from ingest.omi import suites
from inventory.coefficients.tables import FireFuel
from inventory.fires.settings import FireSettings
from inventory.fires.tables import FireDetection
from inventory.omi import granules, tables
from inventory.omi.demo import write_demo
from inventory.omi.rates import estimate_rates
from inventory.omi.settings import ClearTimeSettings, OmiSettings
from inventory.plugin import Kind, Step, Subject
from inventory.rates.tables import FireEmissionRate
from inventory.tropomi.settings import GranuleSource
from inventory.winds.lookup import WIND_TABLES, WindSettings

SUBJECT = Subject(
    kinds=[
        Kind(
            name="omi",
            summary="OMI NO2 swaths (OMNO2, collection 003), of the fires' days and the 60 before and after",
            options=GranuleSource,
            read=granules.load_omi,
            writes=[tables.OmiPixel, tables.OmiGranule],
            suite=suites.PIXELS,
            prepare=granules.find_targets,
            reads=[FireDetection],
            settings=[OmiSettings],
            parallel=True,
        )
    ],
    steps=[
        Step(
            name="omi_rates",
            run=estimate_rates,
            reads=[tables.OmiGranule, tables.OmiPixel, FireDetection, *WIND_TABLES],
            writes=[FireEmissionRate, FireFuel, tables.OmiEvent, tables.BurningPixel],
            settings=[OmiSettings, ClearTimeSettings, FireSettings, WindSettings],
        )
    ],
    demo=write_demo,
)
