import datetime
import io
import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xarray as xr

import inventory
from inventory.exports.spreadsheet import write_csv, write_csv_batches
from tests.exports.models import read_like_finn, read_like_gfed
from tests.support import Project

KEYS = ["biome", "ecoregion", "season", "mce_class", "species"]


@pytest.mark.parametrize(
    ("mechanism", "file", "formaldehyde"),
    [("mozart", "MOZ", "CH2O"), ("SAPRC", "SAPRC", "HCHO"), ("geoschem", "GEOSCHEM", "CH2O")],
)
def test_speciation_times_nmoc_gives_our_factor(
    real_project, exported, shared_data, mechanism, file, formaldehyde
):
    path = exported("finn_speciation", mechanism=mechanism)
    lines, rows = read_like_finn(path, first_row=2)
    stock, _ = read_like_finn(shared_data / f"models/finn25/NMOCfrac_byGenVeg_{file}.csv", first_row=2)
    assert lines[1] == stock[1] and [line[:2] for line in lines[2:]] == [line[:2] for line in stock[2:]]
    nmoc_kg_per_kg = read_like_finn(real_project.folder / "out/EFs_byGenVeg.csv")[1][4]["NMOC"] / 1000
    ours = real_project.value("select ef_for('HCHO', 'temperate_forest', 'all', 'all')")
    assert rows[4][formaldehyde] * nmoc_kg_per_kg * 30.026 == pytest.approx(ours, rel=0.01)
    assert pd.read_csv(f"{path}.unmapped.csv")["unmapped_share"].between(0.02, 0.8).all()


def test_csv_and_parquet_hold_the_view(real_project, exported):
    view = real_project.frame("from emission_factors").set_index(KEYS)["ef_g_per_kg"].sort_index()
    for rows in (pd.read_csv(exported("csv"), keep_default_na=False), pd.read_parquet(exported("parquet"))):
        written = rows.set_index(KEYS)["ef_g_per_kg"].sort_index()
        np.testing.assert_allclose(written, view, rtol=1e-6, equal_nan=False)
    assert set(pd.read_csv(exported("csv", species="methane", mce=0.9))["species"]) == {"CH4"}


def test_netcdf_passes_the_cf_checker(real_project, exported, tmp_path):
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    path = exported("netcdf", "factors.nc", species=["CO", "CH4", "NOx"])
    with xr.open_dataset(path) as dataset:
        cell = dataset.sel(species="CH4", biome="peat", ecoregion="all", season="summer", mce_class="all")
        assert cell["ef_g_per_kg"] == real_project.value("select ef_for('CH4', 'peat', 'all', 'summer')")
        own_rows = "select count(*) from emission_factors where species in ('CO', 'CH4', 'NOx')"
        assert dataset["is_specific"].sum() == real_project.value(own_rows) < dataset["is_specific"].size
    CheckSuite.load_all_available_checkers()
    report = tmp_path / "cf.json"
    passed, errors = ComplianceChecker.run_checker(
        str(path), ["cf:1.8"], 0, "normal", output_filename=str(report), output_format="json"
    )
    results = json.loads(report.read_text())["cf:1.8"]["all_priorities"]
    assert passed and not errors, [result["msgs"] for result in results if result["msgs"]]


@pytest.fixture(scope="module")
def regional(tmp_path_factory):
    """Six studies with an ecoregion that is high in CH4, and a simulated study far above them."""
    project, toml = Project(tmp_path_factory.mktemp("regional")), ""
    for study in range(6):
        rows = [
            f'f{i},0.92,"{("Sierra, É", "Rockies")[i % 2]}",{(8, 4)[i % 2] + study / 10}' for i in range(8)
        ]
        project.write(f"s{study}.csv", "\n".join(["fire,mce,ecoregion,CH4", *rows]))
        toml += f'[[source]]\nkind = "factors"\nfiles = ["s{study}.csv"]\nbiome = "boreal_forest"\n'
    project.write("made.csv", "fire,mce,CH4\nf,0.92,16\n")
    toml += '[[source]]\nkind = "factors"\nfiles = ["made.csv"]\nbiome = "boreal_forest"\nsimulated = true\n'
    project.configure(toml, published=True).build()
    return project


def test_a_table_for_an_ecoregion(regional, tmp_path):
    def export(format, ecoregion):
        return inventory.export(format, tmp_path / "t", warehouse=regional.warehouse, ecoregion=ecoregion)[0]

    high, plain, low = (
        read_like_gfed(export("gfed4", name))[1][4, 1] for name in ("Sierra, É", "all", "Rockies")
    )
    assert 4 < low < plain < high < 9
    lines, rows = read_like_finn(export("finn", "Sierra, É"))
    assert len(lines[0]) == 1 and rows[5]["CH4"] == high
    assert (
        export("gfed4", "southern Africa").read_text().splitlines()[17:]
        == (export("gfed4", "SHAF").read_text().splitlines()[17:])
    )
    with pytest.raises(inventory.InputError, match="Did you mean 'Rockies'"):
        export("gfed4", "Rokies")


def test_simulated_rows_reach_no_export(regional, tmp_path):
    assert regional.value("select count(*) from measured_factors where simulated") == 1
    path, sidecar = inventory.export(
        "csv", tmp_path / "t", warehouse=regional.warehouse, view="measured_factors"
    )
    studies = set(pd.read_csv(path)["study"])
    assert {"s0", "made"} & studies == {"s0"}
    assert {entry["study"] for entry in json.loads(sidecar.read_text("utf-8"))["studies"]} == studies


@pytest.mark.parametrize("format", ["gfed4", "gfed5", "finn", "qfed", "csv", "parquet", "netcdf"])
def test_every_file_names_its_version_build_and_studies(regional, tmp_path, format):
    narrowed = {"species": "CH4"} if format in ("csv", "parquet", "netcdf") else {}
    path, *sidecars = inventory.export(format, tmp_path / "t", warehouse=regional.warehouse, **narrowed)
    if sidecars:
        made = json.loads((tmp_path / "t.provenance.json").read_text("utf-8"))
        said = made["emberbase_version"], made["build"], {entry["study"] for entry in made["studies"]}
    else:
        if format == "netcdf":
            made = xr.load_dataset(path, engine="netcdf4").attrs
        else:
            made = {key.decode(): text.decode() for key, text in pq.read_schema(path).metadata.items()}
        said = made["emberbase_version"], made["emberbase_build"], set(made["studies"].split(", "))
    build = "select emberbase_version, build_id(code_sha256, config, input_hashes) from builds"
    assert list(said[:2]) == regional.frame(build).iloc[0].tolist()
    assert {"s0", "s5", "selimovic2018"} <= said[2] and not {"made", "griffin2021"} & said[2]


def test_the_fast_csv_writer_writes_what_the_plain_one_does(tmp_path):
    texts = ["plain", "", None, "=1+1", " -x", "\t@", "a,b", 'say "so"', "two\nlines", "é火"]
    numbers = [0.1, 1e-5, 100.0, 1e16, -2.5, None, 1 / 3, 0.0, 123456789.125, 5e-324]
    table = pa.table(
        {
            "=name": texts,
            "kind": pa.array(texts).dictionary_encode(),
            "number": numbers,
            "flag": [True, False, None, True, False] * 2,
            "time": [datetime.datetime(2020, 2, 29, 1, 2, 3, 500_000), None] * 5,
            "list": [["a", "b"], None] * 5,
        }
    )
    write_csv_batches(path := tmp_path / "fast.csv", table.to_reader(3))
    write_csv(expected := io.StringIO(), table.column_names, (row.values() for row in table.to_pylist()))
    assert path.read_bytes().decode() == expected.getvalue()
