"""Regresses each study on MCE, and carries lab studies to the field. A change refits only its own study."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from estimators.evidence.lab_to_field import Form, fit_on_mce, mean_near_mce, plain_mean, scaled_by_co
from ingest.vocabulary.keys import ALL, BIOMES
from inventory.derived.evidence.tables import LabToField, MceFit, MeasuredFactor, MeasuredOptic
from inventory.pipeline.plugin import PartContext, Settings, Step, StepContext

# A study's fires are never fitted together with means, whose scatter is another thing.
_POINTS = """
with points as (
    select study, simulated, platform, grain, source_file, fire, biome, mce,
        species as quantity, ef_g_per_kg as value, 'g/kg' as unit, true as scales_with_co
    from store.measured_factors
    where superseded_by is null and ef_g_per_kg is not null
    union all
    select study, simulated, platform, grain, source_file, fire, biome, mce,
        property || coalesce('_' || wavelength_nm::integer, ''), value, unit, unit != '1'
    from store.measured_optics
    where superseded_by is null
),
co as (
    select study, source_file, fire, avg(value) as co_g_per_kg from points where quantity = 'CO' group by all
)
select * from points left join co using (study, source_file, fire)
where platform not in ('compilation', 'satellite')
qualify dense_rank() over (
    partition by study, quantity order by list_position(['fire', 'fuel', 'study'], grain)
) = 1
order by study, quantity, source_file, fire, value
"""
Points = dict[str, Any]


class LabToFieldSettings(Settings):
    """Regressions on MCE and the lab-to-field methods. The defaults are those of Selimovic et al. 2018."""

    section: ClassVar[str] = "lab_to_field"

    field_mce: float = Field(
        default=0.912, gt=0.5, lt=1, description="Mean MCE of wildfires (Liu et al. 2017)"
    )
    field_co_g_per_kg: float = Field(default=89.3, gt=0, description="Their CO factor (Liu et al. 2017)")
    mce_window: float = Field(default=0.01, gt=0, description="How near the field's MCE a lab fire must be")
    power_law: list[str] = Field(
        default=["BC", "absorption_*", "black_carbon_absorption_*", "scattering_8??"],
        description="Quantities fitted as a·MCE^b; the others are linear",
    )


def _estimates(
    points: Points, chosen: np.ndarray, form: Form, settings: LabToFieldSettings
) -> Iterator[dict[str, object]]:
    mce, values, co = (points[name][chosen] for name in ("mce", "value", "co_g_per_kg"))
    fit = fit_on_mce(mce, values, form)
    estimates = {
        "mce_regression": fit.at(settings.field_mce) if fit else None,
        "mean": plain_mean(values),
        "mean_near_field_mce": mean_near_mce(mce, values, settings.field_mce, settings.mce_window),
    }
    if points["scales_with_co"][0] and points["quantity"][0] != "CO2":
        estimates["ratio_to_co"] = scaled_by_co(values, co, settings.field_co_g_per_kg)
    for method, estimate in estimates.items():
        if estimate is None:
            continue
        note = None
        if method == "mce_regression" and fit and not fit.mce_min <= settings.field_mce <= fit.mce_max:
            note = "extrapolated beyond the fires' MCE"
        highest = 1 if points["quantity"][0].startswith("ssa") else np.inf
        if not 0 <= estimate.value <= highest:
            yield {"method": method, "n": estimate.n, "note": "no physical value"}
        else:
            yield {"method": method, **vars(estimate), "note": note}


def _to_field(points: Points, form: Form, settings: LabToFieldSettings) -> Iterator[dict[str, object]]:
    """The estimates from all of a study's lab fires, and from those of each biome."""
    in_lab = points["platform"] == "lab"
    overall = list(_estimates(points, in_lab, form, settings))
    yield from ({"biome": ALL, **row} for row in overall)
    for biome in sorted(set(points["biome"][in_lab]) & set(BIOMES)):
        chosen = in_lab & (points["biome"] == biome)
        own = overall if chosen.sum() == in_lab.sum() else _estimates(points, chosen, form, settings)
        yield from ({"biome": biome, **row} for row in own)


def _fit_study(context: PartContext, study: str, columns: Points) -> None:
    settings = context.settings(LabToFieldSettings)
    fits, carried = [], []
    for quantity, rows in pd.Series(columns["mce"]).groupby(columns["quantity"]).indices.items():
        points = {name: column[rows] for name, column in columns.items()}
        form: Form = (
            "power" if any(fnmatchcase(str(quantity), name) for name in settings.power_law) else "linear"
        )
        keys = {"study": study, "quantity": quantity}
        keys |= {name: points[name][0] for name in ("unit", "grain", "simulated")}
        if fit := fit_on_mce(points["mce"], points["value"], form):
            fits.append(keys | {name: value for name, value in vars(fit).items() if name != "covariance"})
        if (points["platform"] == "lab").any():
            keys["field_mce"] = settings.field_mce
            carried += [keys | row for row in _to_field(points, form, settings)]
    context.write(MceFit, pd.DataFrame(fits))
    context.write(LabToField, pd.DataFrame(carried))


def _fit(context: StepContext) -> None:
    # Through Arrow and categories, equal texts become one Python string and not one a row.
    frame = context.batches(_POINTS).read_all().to_pandas(strings_to_categorical=True)
    columns = {name: frame[name].to_numpy() for name in frame}
    for study, rows in frame.groupby("study", observed=True).indices.items():
        context.part(str(study), _fit_study, study, {name: column[rows] for name, column in columns.items()})


FITS = Step(
    "mce_fits",
    _fit,
    reads=(MeasuredFactor, MeasuredOptic),
    writes=(MceFit, LabToField),
    settings=(LabToFieldSettings,),
)
