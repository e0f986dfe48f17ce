"""The view `emissions` with the recommended factors, and the exports made from it."""

import shutil

import duckdb
import netCDF4
import numpy as np
import pandas as pd
import pytest

import inventory
from ingest.errors import InputError
from tests.activity.files import gridded_kg
from tests.support import Project

ACTIVITY = """
    date,latitude,longitude,biome,ecoregion,dry_matter_kg
    2019-07-31,44.1,-121.2,temperate_forest,Cascades,1000
    2019-08-02,44.1,-121.2,temperate_forest,,2000
    2019-08-02,-14,180,savanna,,4000
    2019-10-05,44.1,-121.2,temperate_forest,,8000
    2019-10-05,1,103,peat,,16000
    2019-10-06,10,10,,,32000
    2019-10-06,95,10,savanna,,1
    2019-10-06,10,10,savanna,,-9999
"""
CONFIG = """
    [[source]]
    kind = "activity"
    files = ["real.csv"]
    [[source]]
    kind = "activity"
    files = ["made_up.csv"]
    simulated = true
    [[export]]
    format = "fluxes"
    path = "out/monthly.nc"
    species = ["carbon monoxide", "NOx", "NO", "PM2.5", "BC"]
    resolution_deg = [2, 2.5]
    missing_factors = "zero"
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("emissions"))
    project.write("real.csv", ACTIVITY)
    project.write("made_up.csv", "date,latitude,longitude,biome,dry_matter_kg\n2019-08-02,0,0,savanna,1e9\n")
    project.configure(CONFIG, published=True).build()
    return project


def export(project, format, path, **options):
    inventory.export(format, path, warehouse=project.warehouse, **options)
    return path


def real_co_kg(project, condition="true"):
    return project.value(
        f"select sum(emission_kg) from emissions where species = 'CO' and not simulated and {condition}"
    )


def test_emissions_use_the_factor_of_ef_for(built):
    rows = built.frame("""
        select emission_kg, dry_matter_kg * ef_for(species, biome, ecoregion, season) / 1000 as expected
        from emissions where species in ('CO', 'NOx') and biome <> 'all'
    """)
    assert len(rows) == 12
    np.testing.assert_allclose(rows.emission_kg, rows.expected, equal_nan=False)


def test_the_ecoregion_comes_before_the_season_and_that_before_the_biome(built, tmp_path):
    with duckdb.connect(shutil.copy(built.warehouse, tmp_path)) as copy:
        copy.execute("""
            create temp table biome_row as from store.emission_factors
            where species = 'CO' and biome = 'temperate_forest'
                and (ecoregion, season, mce_class) = ('all', 'all', 'all');
            delete from store.emission_factors;
            insert into store.emission_factors
            select biome_row.* replace (e as ecoregion, s as season, m as mce_class, ef as ef_g_per_kg)
            from biome_row, (values
                ('all', 'all', 'all', 1), ('all', 'summer', 'all', 2), ('cascades', 'all', 'all', 3),
                ('Cascades', 'winter', 'all', 4), ('Cascades', 'summer', 'flaming', 5)
            ) as planted (e, s, m, ef)
        """)
        taken = copy.sql("select ef_g_per_kg from emissions where biome = 'temperate_forest' order by date")
        assert taken.fetchall() == [(3,), (2,), (1,)]


def test_activity_without_a_factor_stays_in_sight(built):
    assert (
        built.value("select basis from emissions where species = 'CO' and emission_kg is null") == "no factor"
    )
    assert (
        built.value("select sum(dry_matter_without_factor_kg) from emission_coverage where species = 'CO'")
        == 32000
    )
    assert "3.2e+04 kg of dry matter has no biome" in built.frame("from build_notes").to_csv()
    assert built.frame(
        "select line from rejected_rows where source_file = 'real.csv' order by 1"
    ).line.tolist() == [8, 9]


def test_monthly_fluxes_hold_the_real_mass_in_the_right_cells(built):
    mass = gridded_kg(built.folder / "out/monthly.nc", "CO", [31, 31, 30, 31])
    assert mass.sum() == pytest.approx(real_co_kg(built), rel=1e-6)
    assert mass[0, 67, 23] == pytest.approx(real_co_kg(built, "month(date) = 7"), rel=1e-6)
    assert mass[1, 38, 0] == pytest.approx(real_co_kg(built, "biome = 'savanna'"), rel=1e-6)
    assert not mass[2].any()
    assert built.value("select count(*) from emissions where simulated and species = 'CO'") == 1


def test_daily_fluxes_in_a_window(built, tmp_path):
    path = export(
        built, "fluxes", tmp_path / "d.nc", period="daily", end="2019-08-03", bbox=[-125, 40, -120, 45]
    )
    by_day = gridded_kg(path, "CO", [1] * 4).sum(axis=(1, 2))
    expected = [real_co_kg(built, f"dry_matter_kg = {kg}") for kg in (1000, 2000)]
    assert by_day == pytest.approx([expected[0], 0, expected[1], 0], rel=1e-6)


def test_fluxes_pass_the_cf_checker(built, tmp_path):
    runner = pytest.importorskip("compliance_checker.runner")
    runner.CheckSuite.load_all_available_checkers()
    report = tmp_path / "report.txt"
    passed, crashed = runner.ComplianceChecker.run_checker(
        str(built.folder / "out/monthly.nc"), ["cf:1.8"], 0, "strict", output_filename=str(report)
    )
    assert passed, report.read_text()
    assert not crashed


def test_hemco_lines_match_the_file(built):
    lines = [line.split() for line in (built.folder / "out/monthly.nc.hemco.rc").read_text().splitlines()]
    entries = [fields for fields in lines if fields[:1] == ["0"]]
    assert [(fields[3], fields[8]) for fields in entries] == [
        ("CO", "CO"),
        ("NOx", "NO"),
        ("BC", "BCPI"),
        ("BC", "BCPO"),
    ]
    assert {(len(fields), *fields[4:8]) for fields in entries} == {
        (12, "2019/1-12/1/0", "EFY", "xy", "kg/m2/s")
    }
    with netCDF4.Dataset(built.folder / "out/monthly.nc") as dataset:
        assert dataset["time"].units == "hours since 2019-07-01 00:00:00"
        assert dataset["time"][:].tolist() == [0, 744, 1488, 2208]
        assert dataset["PM25"].missing_value == dataset["PM25"]._FillValue
        assert "an unknown biome" in dataset.comment


def test_a_second_build_writes_the_same_bytes(built, project):
    header, *rows = ACTIVITY.split()
    project.write("real.csv", "\n".join([header, *reversed(rows)]))
    shutil.copy(built.folder / "made_up.csv", project.folder)
    project.configure(CONFIG, published=True).build()
    assert (project.folder / "out/monthly.nc").read_bytes() == (built.folder / "out/monthly.nc").read_bytes()


def test_finn_fires_from_a_table(built, tmp_path):
    options = {"end": "2019-10-05", "burned_kg_per_m2": 2, "genveg": {"peat": 5}, "species": ["CO", "NOx"]}
    fires = pd.read_csv(export(built, "finn_fires", tmp_path / "f.txt", **options))
    assert fires.DAY.tolist() == [212, 214, 214, 278, 278]
    assert fires.GENVEG.tolist() == [4, 1, 4, 5, 4]
    assert (fires.AREA * fires.BMASS).sum() == 31_000
    assert fires.CO.sum() * 0.028 == pytest.approx(real_co_kg(built), rel=1e-3)


@pytest.mark.parametrize(
    ("format", "options", "complaint"),
    [
        ("fluxes", {}, r"no factor for CO2 in an unknown biome \(51 %"),
        ("fluxes", {"species": ["CO22"]}, "Did you mean 'CO2'"),
        ("fluxes", {"study": "made_up"}, "no real activity"),
        ("fluxes", {"start": "2020-01-01"}, "no activity lies within"),
        ("fluxes", {"resolution_deg": 0.7}, "do not fit the globe"),
        ("fluxes", {"resolution_deg": 0.01, "end": "2019-09-01"}, "over the limit"),
        ("finn_fires", {}, "needs each fire's area"),
        ("finn_fires", {"burned_kg_per_m2": 1, "end": "2019-10-05"}, "no vegetation code for the biome peat"),
        ("finn_fires", {"start": "2018-12-01"}, "holds one year"),
    ],
)
def test_an_export_that_would_be_wrong_stops_and_leaves_nothing(built, tmp_path, format, options, complaint):
    with pytest.raises(InputError, match=complaint):
        export(built, format, tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())
