"""Writes GFED4.1s's layout, and reads the exports back with arithmetic of its own."""

import datetime as dt
import re

import h5py
import netCDF4
import numpy as np

GFED_TYPES = ("SAVA", "BORF", "TEMF", "DEFO", "PEAT", "AGRI")


def cell_areas(latitudes, latitude_step, longitude_step):
    height = 2 * np.cos(np.radians(latitudes)) * np.sin(np.radians(latitude_step / 2))
    return 6_371_000.0**2 * height * np.radians(longitude_step)


def write_gfed(path, totals_kg, step=30.0, months=range(1, 13), daily=None, seed=0):
    """Scatters each fire type's total over the months and a third of the cells."""
    east, north = np.meshgrid(np.arange(-180 + step / 2, 180, step), np.arange(90 - step / 2, -90, -step))
    area, random = cell_areas(north, step, step), np.random.default_rng(seed)
    mass = random.random((len(months), 6, *area.shape)) * (random.random(area.shape) < 1 / 3)
    mass *= (np.array(totals_kg) / mass.sum(axis=(0, 2, 3)))[:, None, None]
    with h5py.File(path, "w") as file:
        for name, values in (("lat", north), ("lon", east), ("ancill/grid_cell_area", area)):
            file[name] = values.astype("f4")
        for month, by_type in zip(months, mass, strict=True):
            total = by_type.sum(axis=0)
            file[f"emissions/{month:02}/DM"] = (total / area).astype("f4")
            for name, part in zip(GFED_TYPES, by_type, strict=True):
                file[f"emissions/{month:02}/partitioning/DM_{name}"] = (part / np.maximum(total, 1)).astype(
                    "f4"
                )
            for day, share in enumerate(daily or (), start=1):
                file[f"emissions/{month:02}/daily_fraction/day_{day}"] = np.full(area.shape, share, "f4")
    return path


def gridded_kg(path, variable, days):
    """Mass by time, latitude and longitude, as a model would take it from the cells' centres."""
    with netCDF4.Dataset(path) as dataset:
        north, east = dataset["lat"][:].data, dataset["lon"][:].data
        area = cell_areas(north, north[1] - north[0], east[1] - east[0])[:, None]
        flux = dataset[variable][:].filled(np.nan).astype(float)
    return flux * area * 86_400 * np.reshape(days, (-1, 1, 1))


def hemco_fluxes(config, day):
    """The kg/s that each tracer gets on a day, from the config's fields by position."""
    sections = dict(
        re.findall(r"(?s)BEGIN SECTION (.*?)\n(.*?)\n[^\n]*END SECTION \1", config.read_text("ascii"))
    )
    entries = {
        name: [line.split() for line in text.splitlines() if line[0] != "#"]
        for name, text in sections.items()
    }
    scales = {"-": 1.0}
    for number, _, value, *rest in entries.get("SCALE FACTORS", []):
        assert rest == ["-", "-", "-", "xy", "1", "1"] and number not in scales
        scales[number] = float(value)
    names = [fields[1] for fields in entries["BASE EMISSIONS"]]
    assert len(set(names)) == len(names)

    when, totals = dt.datetime.fromisoformat(day), {}
    for extension, _, file, variable, times, flag, axes, unit, tracer, scale, _, _ in entries[
        "BASE EMISSIONS"
    ]:
        assert (extension, flag, axes) == ("0", "EFY", "xy")
        for span, value in zip(times.split("/"), when.timetuple()[:4], strict=True):
            assert int(span.split("-")[0]) <= value <= int(span.split("-")[-1])
        path = config.parent / file.removeprefix("$ROOT/EMBERBASE/")
        with netCDF4.Dataset(path) as dataset:
            assert dataset[variable].units == unit
            step = netCDF4.date2index(when, dataset["time"], select="exact")
        kg_per_s = gridded_kg(path, variable, 1)[step].sum() / 86_400
        totals[tracer] = totals.get(tracer, 0) + scales[scale] * kg_per_s
    return totals


def finn_columns(path):
    """The header, and the columns by position. Every line must have FINN's widths."""
    header, *lines = path.read_text("ascii").splitlines()
    widths = [5, 10, 10, 3, 9, 9, *[10] * (header.count(",") - 5)]
    assert {tuple(map(len, line.split(","))) for line in lines} == {tuple(widths)}
    return header, np.loadtxt(lines, delimiter=",").T
