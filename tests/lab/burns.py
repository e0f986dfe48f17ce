"""Simulated burns as the estimators take them."""

from dataclasses import replace

import numpy as np

from estimators.lab.burn import Channel
from estimators.lab.series import Series
from estimators.lab.windows import Marks

MARKS = Marks(0, 230, 235, 1790)


def channels_of(burn, gas_step_s=1.37, pax_step_s=1.0, wavelengths=(401, 870), noise=0.0, seed=0):
    """`noise` of 1 is 0.5 ppm on CO2, 2 ppb on other gases and 2/Mm on the optics."""
    random = np.random.default_rng(seed)
    gas_s, pax_s = np.arange(0, 1800 + gas_step_s, gas_step_s), np.arange(0.3, 1800 + pax_step_s, pax_step_s)
    facts = {"CO2": (44.009, 1), **{name: gas[:2] for name, gas in burn.gases.items()}}
    channels = []
    for name, (mass, carbon) in facts.items():
        ppm = burn.gas_ppm(name, gas_s) + random.normal(
            0, noise * (0.5 if name == "CO2" else 0.002), gas_s.size
        )
        channels.append(Channel(name, Series.of(gas_s, ppm), "ppm", mass, carbon))
    air = {"temperature_k": burn.temperature_k, "pressure_hpa": burn.pressure_hpa}
    for nm in wavelengths:
        for name in ("absorption", "scattering"):
            values = burn.optical_per_mm(name, nm, pax_s) + random.normal(0, 2 * noise, pax_s.size)
            channels.append(Channel(name, Series.of(pax_s, values), "1/Mm", wavelength_nm=nm, **air))
    return channels


def edited(channels, names, edit):
    """The channels, with `edit(time_s, value) -> (time_s, value)` applied to those named."""
    return [
        replace(one, series=Series.of(*edit(one.series.time_s, one.series.value)))
        if one.name in names
        else one
        for one in channels
    ]


def dropout(start_s, end_s):
    return lambda time_s, value: (time_s, np.where((time_s > start_s) & (time_s < end_s), np.nan, value))


def factors(result):
    return {factor.species: factor for factor in result.factors}


def efs(result):
    return {one.species: one.ef_g_per_kg.value for one in result.factors if one.status == "ok"}


def optics(result):
    return {(one.property, one.wavelength_nm): one.value.value for one in result.optics}
