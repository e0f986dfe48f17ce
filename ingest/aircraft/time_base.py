"""Averages instruments that tick differently onto one time base."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ingest.aircraft.channels import Channel, FileChannels
from ingest.aircraft.icartt import Flag

_LEAST_COVERAGE = 0.5


def onto_time_base(files: list[FileChannels], step_s: float) -> list[FileChannels]:
    """The files with the same rows: one per step that any of them sampled, timed by its start.

    A sample belongs to the step that holds its middle.
    """
    step_us = round(step_s * 1e6)
    steps = [file.middles.astype("datetime64[us]").astype(np.int64) // step_us for file in files]
    shared = np.unique(np.concatenate(steps))
    times = (shared * step_us).astype("datetime64[us]")
    merged = []
    for file, own in zip(files, steps, strict=True):
        rows = np.searchsorted(shared, own)
        seconds = (file.middles - np.datetime64(0, "us")) / np.timedelta64(1, "s")
        channels = [_average(channel, seconds, rows, len(shared), step_s) for channel in file.channels]
        merged.append(replace(file, times=times, middles=times, channels=channels))
    return merged


def _average(
    channel: Channel, seconds: NDArray[np.float64], rows: NDArray[np.intp], n: int, step_s: float
) -> Channel:
    """A step is missing if a fast instrument covers under half of it, and above range if any value is.

    It is below detection if most values are. Fewer enter the mean at half the limit, for leaving them out
    would bias it high; where no limit is stated, the smallest positive value stands in.
    """
    measured, below, above = (
        channel.flags == flag for flag in (Flag.MEASURED, Flag.BELOW_DETECTION, Flag.ABOVE_RANGE)
    )
    n_measured, n_below, n_above = (np.bincount(rows[mask], minlength=n) for mask in (measured, below, above))
    values, present = channel.values.copy(), measured | below
    if channel.quantity == "longitude":
        values[measured] = np.unwrap(values[measured], period=360)
    positive = values[values > 0]
    values[below] = np.nan_to_num(channel.limits[below], nan=positive.min() if len(positive) else 0) / 2
    mean = np.bincount(rows[present], values[present], n) / np.maximum(n_measured + n_below, 1)
    if channel.quantity == "longitude" and not (np.abs(channel.values) > 360).any():
        mean = (mean + 180) % 360 - 180

    gaps = np.diff(np.unique(seconds[present | above]))
    expected = step_s / np.median(gaps) if len(gaps) else 1
    needed = 1 if channel.quantity in ("latitude", "longitude") else max(1, int(_LEAST_COVERAGE * expected))
    flags = np.select(
        [n_above > 0, n_measured + n_below < needed, n_below > n_measured],
        [Flag.ABOVE_RANGE, Flag.MISSING, Flag.BELOW_DETECTION],
        Flag.MEASURED,
    ).astype(np.int8)
    limits = np.full(n, np.nan)
    np.fmax.at(limits, rows[below], channel.limits[below])
    return replace(
        channel,
        values=np.where(flags == Flag.MEASURED, mean, np.nan),
        flags=flags,
        limits=np.where(flags == Flag.BELOW_DETECTION, limits, np.nan),
    )
