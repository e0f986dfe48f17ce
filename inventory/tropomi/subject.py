"""The kinds and steps that turn TROPOMI overpasses into emission rates."""

from functools import partial

from ingest.satellite import suites
from inventory.fires.tables import Fire, Site
from inventory.plugin import Kind, Step, Subject
from inventory.rates.tables import FireEmissionRate
from inventory.tropomi import comparison, granules, settings, tables
from inventory.tropomi.demo import write_demo
from inventory.tropomi.rates import estimate_rates
from inventory.winds.lookup import WIND_TABLES, WindSettings

_granule_kind = partial(
    Kind,
    prepare=granules.find_targets,
    reads=[Fire, Site],
    settings=[settings.GranuleSettings],
    parallel=True,
)

SUBJECT = Subject(
    kinds=[
        _granule_kind(
            name="tropomi",
            summary="TROPOMI NO2 granules, native or cropped flat by ddeq",
            options=settings.GranuleSource,
            read=granules.load_no2,
            writes=[tables.No2Pixel, tables.PlumeGranule],
            suite=suites.NO2,
        ),
        _granule_kind(
            name="aerosol_height",
            summary="TROPOMI aerosol layer height granules, which place each plume in the wind",
            options=settings.GranuleSource,
            read=granules.load_aerosol_height,
            writes=[tables.AerosolHeight, tables.PlumeGranule],
            suite=suites.AEROSOL_HEIGHT,
        ),
        _granule_kind(
            name="aod",
            summary="VIIRS aerosol optical depth, for the smoke-aware air mass factor",
            options=settings.AodSource,
            read=granules.load_aod,
            writes=[tables.AodCell, tables.PlumeGranule],
            suite=suites.AOD,
        ),
        Kind(
            name="airborne_rates",
            summary="NOx emission rates from aircraft transects, to compare with TROPOMI's",
            options=settings.AirborneSource,
            read=comparison.load_rates,
            writes=[tables.AirborneRate],
            suite=suites.AIRBORNE_RATES,
        ),
        Kind(
            name="airborne_profiles",
            summary="NO2 profiles from aircraft, to compare with TROPOMI's columns",
            options=settings.AirborneSource,
            read=comparison.load_profiles,
            writes=[tables.AirborneSample],
            suite=suites.AIRBORNE_PROFILES,
        ),
    ],
    steps=[
        Step(
            name="tropomi_rates",
            run=estimate_rates,
            reads=[
                tables.PlumeGranule,
                tables.No2Pixel,
                tables.AerosolHeight,
                tables.AodCell,
                Fire,
                Site,
                *WIND_TABLES,
            ],
            writes=[FireEmissionRate, tables.PlumeFit, tables.PlumePixel],
            settings=[
                settings.GranuleSettings,
                settings.TropomiSettings,
                settings.EmgSettings,
                settings.FluxSettings,
                settings.SmokeSettings,
                WindSettings,
            ],
        ),
        Step(
            name="aircraft_rate_pairs",
            run=comparison.pair_rates,
            reads=[tables.AirborneRate, FireEmissionRate, tables.PlumeFit],
            writes=[tables.RatePair],
            settings=[settings.ComparisonSettings],
        ),
        Step(
            name="aircraft_column_pairs",
            run=comparison.pair_columns,
            reads=[tables.AirborneSample, tables.PlumeGranule, tables.No2Pixel, tables.PlumePixel],
            writes=[tables.ColumnPair],
            settings=[settings.ComparisonSettings, settings.TropomiSettings, settings.SmokeSettings],
        ),
    ],
    demo=write_demo,
)
