"""Registers aircraft flights with the build."""

from inventory.aircraft.demo import write_demo
from inventory.aircraft.kind import AIRCRAFT
from inventory.aircraft.settings import SETTINGS
from inventory.aircraft.step import estimate_flights
from inventory.aircraft.tables import (
    AircraftValue,
    EnhancementRatio,
    MeretFit,
    PlumeRatio,
    PlumeSample,
    SampleRatio,
)
from inventory.factors.tables import FactorReport, OpticalReport
from inventory.geography.classify import GEOGRAPHY_TABLES, GeographySettings
from inventory.plugin import Step, Subject

SUBJECT = Subject(
    kinds=[AIRCRAFT],
    steps=[
        Step(
            "enhancement_ratios",
            estimate_flights,
            reads=[AircraftValue, *GEOGRAPHY_TABLES],
            writes=[
                PlumeSample,
                SampleRatio,
                PlumeRatio,
                EnhancementRatio,
                MeretFit,
                FactorReport,
                OpticalReport,
            ],
            settings=[*SETTINGS, GeographySettings],
        )
    ],
    demo=write_demo,
)
