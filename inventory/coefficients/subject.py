"""Registers reported rates and the coefficients."""

from ingest.omi import suites
from inventory.coefficients import tables
from inventory.coefficients.demo import write_demo
from inventory.coefficients.reported import load_rates, merge_rates
from inventory.coefficients.settings import CoefficientSettings, RateSource
from inventory.coefficients.step import estimate_coefficients
from inventory.factors.tables import FactorReport
from inventory.fires.settings import FireSettings
from inventory.fires.tables import FireDetection
from inventory.geography.classify import GEOGRAPHY_TABLES, GeographySettings
from inventory.plugin import Kind, Step, Subject
from inventory.rates.tables import FireEmissionRate
from inventory.synthesis.tables import NoxShape

SUBJECT = Subject(
    kinds=[
        Kind(
            name="fire_rates",
            summary="Per-fire rates estimated elsewhere: time, latitude, longitude, frp_mw, nox_g_per_s",
            options=RateSource,
            read=load_rates,
            writes=[tables.RateReport],
            suite=suites.RATES,
        )
    ],
    steps=[
        Step(
            name="reported_rates",
            run=merge_rates,
            reads=[tables.RateReport, *GEOGRAPHY_TABLES],
            writes=[FireEmissionRate, tables.FireFuel],
            settings=[FireSettings, GeographySettings],
        ),
        Step(
            name="coefficients",
            run=estimate_coefficients,
            reads=[FireEmissionRate, tables.FireFuel, FireDetection],
            writes=[
                tables.CoefficientFire,
                tables.EmissionCoefficient,
                tables.MixedFuelCoefficient,
                tables.LargeFireCoefficient,
                FactorReport,
                NoxShape,
            ],
            settings=[CoefficientSettings],
        ),
    ],
    demo=write_demo,
)
