"""A million detections through the whole build, against a plain script with pandas and rasterio."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import inventory
from benchmarks.harness import EMBERBASE, Cost, Result, best_seconds, measure, medians
from estimators.fires.grouping import link
from estimators.sphere import position_km
from ingest.geography.legends import IGBP
from inventory.demo.fires import write_firms_csv
from inventory.demo.geography import write_ecoregions, write_land_cover

CONFIG = """published = false
[[source]]
kind = "fires"
files = ["fires_*.csv"]
[[source]]
kind = "land_cover"
files = ["cover.tif"]
[[source]]
kind = "ecoregions"
files = ["regions.geojson"]
"""

# It only reads and looks up: no validation, repeats, climate, grouping or storage.
PLAIN_SCRIPT = """
import glob, geopandas, pandas as pd, rasterio
cover, regions = rasterio.open("cover.tif"), geopandas.read_file("regions.geojson")
grid = cover.read(1)
for name in glob.glob("fires_*.csv"):
    rows = pd.read_csv(name, dtype={"acq_time": str, "confidence": str})
    rows["time"] = pd.to_datetime(rows.acq_date + rows.acq_time, format="%Y-%m-%d%H%M")
    rows["cover"] = grid[rasterio.transform.rowcol(cover.transform, rows.longitude, rows.latitude)]
    points = geopandas.points_from_xy(rows.longitude, rows.latitude, crs=4326)
    geopandas.GeoDataFrame(rows, geometry=points).sjoin(regions, how="left")
"""


def run(scale: int, folder: Path) -> Iterator[Result]:
    random = np.random.default_rng(5)
    for month in range(scale):
        write_firms_csv(folder / f"fires_{month}.csv", _month_of_detections(random, month))
    _write_maps(random, folder)
    (folder / "inventory.toml").write_text(CONFIG)

    def one_round() -> tuple[Cost, Cost]:
        (folder / "warehouse.duckdb").unlink(missing_ok=True)
        return measure([*EMBERBASE, "build"], folder), measure([sys.executable, "-c", PLAIN_SCRIPT], folder)

    ours, plain = medians(one_round, 5 if scale == 1 else 1)
    with inventory.connect(folder / "warehouse.duckdb") as connection:
        (classified,) = connection.execute(
            "select count(*) from fire_detections where land_cover != 'all' and ecoregion != 'all'"
        ).fetchall()[0]
    yield Result(
        f"fires: {scale * 1_000_000:,} detections loaded, classified and grouped",
        str(ours),
        f"pandas, rasterio and sjoin, look-up only: {plain}",
        f"{ours.seconds / plain.seconds:.1f} x the time",
        "2.5 x the time, under 2 GB",
        ours.seconds < 2.5 * plain.seconds and ours.peak_gb < 2 and classified > 999_900 * scale,
    )
    yield _dense_fires(random)


def _month_of_detections(random: np.random.Generator, month: int) -> pd.DataFrame:
    """Fires of one pixel to thousands, in the burning belts, each seen by three satellites."""
    sizes = np.minimum(random.zipf(1.9, 400_000), 3000)
    fire = np.repeat(np.arange(len(sizes)), sizes)[:1_000_000]
    belts = np.array([[-11, 24], [8, 15], [-10, -55], [-16, 133], [61, 120], [20, 98], [50, -115]])
    centres = belts[random.integers(len(belts), size=len(sizes))] + random.normal(0, [3, 7], (len(sizes), 2))
    places = centres[fire] + random.normal(0, 0.002, (len(fire), 2)) * np.sqrt(sizes[fire])[:, None]
    satellite = random.choice(3, len(fire), p=[0.15, 0.45, 0.4])
    day = 30 * month + random.integers(30, size=len(sizes))
    minute = (day * 1440 + 810 - 4 * centres[:, 1]).astype(int)[fire] + np.array([0, 5, -45])[satellite]
    return pd.DataFrame(
        {
            "time": pd.Timestamp("2019-01-01") + pd.to_timedelta(minute, "min"),
            "latitude": places[:, 0],
            "longitude": places[:, 1],
            "frp_mw": random.lognormal(2, 1, len(fire)),
            "satellite": np.array(["Aqua", "N", "N20"])[satellite],
        }
    )


def _write_maps(random: np.random.Generator, folder: Path) -> None:
    """A global grid of MCD12C1's size, and about as many regions as RESOLVE has, though far simpler."""

    def boxes(side: int) -> list[tuple[int, int, int, int]]:
        return [(x, y, x + side, y + side) for x in range(-180, 180, side) for y in range(-90, 90, side)]

    write_land_cover(folder / "cover.tif", [(box, IGBP[int(random.integers(17))]) for box in boxes(1)])
    write_ecoregions(folder / "regions.geojson", {f"region {box}": box for box in boxes(9)})


def _dense_fires(random: np.random.Generator) -> Result:
    from sklearn.cluster import DBSCAN

    places = np.repeat(random.uniform(-37, -30, (20, 2)), 2500, axis=0) + random.normal(0, 0.08, (50_000, 2))
    vectors, minutes = position_km(*places.T), np.zeros(len(places))
    peer = DBSCAN(eps=5, min_samples=1)
    ours_s = best_seconds(lambda: link(vectors, minutes, 5, 300))
    peer_s = best_seconds(lambda: peer.fit(vectors))
    same = np.array_equal(pd.factorize(link(vectors, minutes, 5, 300))[0], pd.factorize(peer.labels_)[0])
    return Result(
        "fires: grouping 50,000 pixels of 20 large fires",
        f"{ours_s:.2f} s",
        f"scikit-learn DBSCAN: {peer_s:.2f} s",
        f"{peer_s / ours_s:.1f} x faster",
        "the same groups",
        same,
    )
