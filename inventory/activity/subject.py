"""Registers the kind `activity`, its steps, and the exports `fluxes` and `finn_fires`."""

from ingest.activity.suites import ACTIVITY
from inventory.activity import reading
from inventory.activity.demo import write_demo
from inventory.activity.finn_fires import write_finn_fires
from inventory.activity.fluxes import write_fluxes
from inventory.activity.options import ActivitySource, FinnFiresExport, FluxesExport
from inventory.activity.steps import add_keys, report_missing_factors
from inventory.activity.tables import Activity, ActivityReport, ActivityTotal, StockFactor
from inventory.geography.classify import GEOGRAPHY_TABLES, GeographySettings
from inventory.plugin import Export, Kind, Step, Subject
from inventory.synthesis.tables import EmissionFactor

SUBJECT = Subject(
    kinds=[
        Kind(
            "activity",
            "Dry matter burned: FINN per-fire output, GFED4 HDF5, a table, or fire radiative power",
            ActivitySource,
            reading.read,
            writes=[ActivityReport, StockFactor],
            suite=ACTIVITY,
            plan=reading.plan,
        )
    ],
    steps=[
        Step(
            "activity_keys",
            add_keys,
            reads=[ActivityReport, *GEOGRAPHY_TABLES],
            writes=[Activity, ActivityTotal],
            settings=[GeographySettings],
        ),
        Step(
            "emissions", report_missing_factors, reads=[ActivityTotal, StockFactor, EmissionFactor], writes=[]
        ),
    ],
    exports=[
        Export(
            "fluxes",
            "Daily or monthly grids in kg/m2/s, with HEMCO's config lines",
            FluxesExport,
            write_fluxes,
        ),
        Export(
            "finn_fires", "Emissions per fire and day, as FINN writes them", FinnFiresExport, write_finn_fires
        ),
    ],
    demo=write_demo,
)
