"""Registers lab burns with the build."""

from ingest.lab.suites import BURN_SUITE
from inventory.factors.tables import FactorReport, OpticalReport
from inventory.lab.demo import write_demo
from inventory.lab.source import BurnSource, plan_burns, read_load, storing
from inventory.lab.step import LabSettings, estimate_burns
from inventory.lab.tables import (
    Burn,
    BurnBackground,
    BurnChannel,
    BurnClock,
    BurnFactor,
    BurnOptic,
    BurnRecord,
)
from inventory.plugin import Kind, Step, Subject

SUBJECT = Subject(
    kinds=[
        Kind(
            name="burn",
            summary="Time series of lab burns, a file per instrument: tables, native PAX files or ICARTT",
            options=BurnSource,
            read=read_load,
            writes=[BurnChannel, BurnClock, BurnRecord],
            suite=BURN_SUITE,
            plan=plan_burns,
            prepare=storing,
            parallel=True,
        )
    ],
    steps=[
        Step(
            name="burns",
            run=estimate_burns,
            reads=[BurnRecord, BurnChannel, BurnClock],
            writes=[Burn, BurnBackground, BurnFactor, BurnOptic, FactorReport, OpticalReport],
            settings=[LabSettings],
        )
    ],
    demo=write_demo,
)
