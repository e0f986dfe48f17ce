"""Reading a large ICARTT merge, MERET's mixed model, and a campaign of 100,000 smoke samples."""

import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import EMBERBASE, Result, best_seconds, measure
from estimators.aircraft.meret import meret
from estimators.aircraft.mixed_model import fit_mixed_model
from estimators.aircraft.nemr import nemr
from estimators.aircraft.simulate import Scenario, simulate_flight
from estimators.aircraft.smoke import find_smoke
from inventory import connect
from inventory.demo.aircraft import with_position, write_icartt

_OURS = "import sys, pathlib, ingest.aircraft.icartt as i; i.read_icartt(pathlib.Path(sys.argv[1]))"
_THEIRS = "import sys, icartt; icartt.Dataset(sys.argv[1]).data[:]"
_SMOKE_SAMPLES_PER_FLIGHT = 5000


def run(scale: int, folder: Path) -> Iterator[Result]:
    """Only the campaign grows with `scale`: the peers would need tens of gigabytes, or hours."""
    if scale == 1:
        yield _reading(folder)
        yield _mixed_model()
        yield from _recovery()
    yield from _campaign(scale, folder)


def _reading(folder: Path) -> Result:
    flight = with_position(
        simulate_flight(0, Scenario(n_plumes=48, plume_samples=300, clean_samples=300, step_s=1))
    )
    flight = flight[:28_800]
    random = np.random.default_rng(0)
    others = random.lognormal(0, 2, (len(flight), 641 - flight.shape[1]))
    others[random.random(others.shape) < 0.2] = np.nan
    merge = flight.join(pd.DataFrame(others).add_prefix("Other"))
    path = write_icartt(folder / "bench-mrg01-sim_merge_20190803_R0.ict", merge)
    ours = min(
        (measure([sys.executable, "-c", _OURS, path]) for _ in range(3)), key=lambda cost: cost.seconds
    )
    theirs = measure([sys.executable, "-c", _THEIRS, path])
    ratio = theirs.seconds / ours.seconds
    name = f"ICARTT, all of 28,800 x 641 ({path.stat().st_size / 1e6:.0f} MB), start-up included"
    return Result(
        name,
        str(ours),
        f"icartt: {theirs}",
        f"{ratio:.1f}x",
        "12x, under 1 GB",
        ratio >= 12 and ours.peak_gb < 1,
    )


def _mixed_model() -> Result:
    from statsmodels.regression.mixed_linear_model import MixedLM, VCSpec

    random = np.random.default_rng(0)
    n_samples, n_tracers, n_types = 422, 8, 6
    sample = np.repeat(np.arange(n_samples), n_tracers)
    group = random.integers(n_types, size=n_samples)[sample] * n_tracers + np.tile(
        np.arange(n_tracers), n_samples
    )
    x = random.uniform(2, 20, n_samples)[sample]
    slopes = random.normal(0.12, 0.02, n_types * n_tracers)
    y = slopes[group] * x + random.normal(0, 0.3, n_samples)[sample] + random.normal(0, 0.1, len(x))
    ours_s = best_seconds(lambda: fit_mixed_model(y, x, sample, group))
    matrices = [np.eye(len(slopes))[group] * x[:, None], np.eye(n_samples)[sample]]
    labels = [[[str(i) for i in range(matrix.shape[1])]] for matrix in matrices]
    components = VCSpec(["slope", "sample"], labels, [[matrix] for matrix in matrices])
    started = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        theirs = MixedLM(y, np.column_stack([np.ones(len(x)), x]), np.zeros(len(x)), exog_vc=components).fit()
    theirs_s = time.perf_counter() - started
    gap = abs(fit_mixed_model(y, x, sample, group).slope / theirs.fe_params[1] - 1)
    ratio = theirs_s / ours_s
    peer = f"MixedLM: {theirs_s:.1f} s, slope within {gap:.0e}"
    return Result(
        "Mixed model, 422 samples x 8 tracers", f"{ours_s:.3f} s", peer, f"{ratio:.0f}x", "20x", ratio >= 20
    )


def _campaign(scale: int, folder: Path) -> Iterator[Result]:
    # Thin and urban-looking samples drop out, so there are more plumes than 5000 samples would fill.
    scenario = Scenario(n_plumes=_SMOKE_SAMPLES_PER_FLIGHT // 27, step_s=20, clean_samples=35)
    days = pd.date_range("2019-01-01", periods=20 * scale, freq="3D")
    flights = [simulate_flight(i, scenario, str(day), f"{day:%Y%m%d}") for i, day in enumerate(days)]
    track, values = (
        pd.concat([getattr(f, part) for f in flights], ignore_index=True) for part in ("track", "values")
    )
    started = time.perf_counter()
    smoke = find_smoke(track, values)
    nemr(smoke)
    meret(smoke)
    seconds = time.perf_counter() - started
    name = f"Smoke, NEMR and MERET with its sensitivities, {len(smoke.samples):,} smoke samples"
    yield Result(name, f"{seconds:.1f} s", "", "", "30 s at 100,000", seconds < 30 if scale == 1 else None)

    project = folder / "campaign"
    for day, flight in zip(days, flights, strict=True):
        write_icartt(project / f"bench-mrg20-sim_merge_{day:%Y%m%d}_R0.ict", with_position(flight))
    config = 'published = false\n[[source]]\nkind = "aircraft"\nfiles = ["*.ict"]\nsimulated = true\n'
    (project / "inventory.toml").write_text(config, encoding="utf-8")
    cost = measure([*EMBERBASE, "build"], project)
    with connect(project / "warehouse.duckdb") as connection:
        n = connection.execute("select count(c_burn_ppm) from plume_samples").fetchall()[0][0]
    name = f"The whole build of those flights, {len(values):,} samples, {n:,} in smoke"
    yield Result(name, str(cost), "", "", "2 GB", cost.peak_gb < 2)


def _recovery() -> Iterator[Result]:
    errors = []
    for seed in range(20):
        flight = simulate_flight(seed)
        smoke = find_smoke(flight.track, flight.values)
        c_burn = meret(smoke).samples["c_burn_ppm"].loc[lambda c: c >= 2]
        truth = flight.emitted["CO"][smoke.samples.index]
        plumes = nemr(smoke).query("quantity == 'CO'").set_index("plume")["enr"]
        by_meret = (smoke.excess["CO"] / c_burn / truth).median()
        by_nemr = (plumes / truth.groupby(smoke.samples["plume"]).median()).median()
        errors.append([abs(by_meret - 1), abs(by_nemr - 1), (c_burn / flight.c_burn_ppm - 1).abs().median()])
    ours, theirs, carbon = np.max(errors, axis=0)
    name = "Worst of 20 simulated flights"
    yield Result(f"{name}: CO ratio", f"{ours:.1%}", f"NEMR: {theirs:.1%}", "", "5 %", ours < 0.05)
    yield Result(f"{name}: median error of C_burn", f"{carbon:.1%}", "", "", "10 %", carbon < 0.1)
