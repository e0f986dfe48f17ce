"""The mixed model of study values, and the weight and adjustments that it gives each study.

    y = level + slope · ln(1 - MCE) + lab + biome + study + residual

Each effect has a part of the quantity's own and a part that it shares with its family or kin.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimators.synthesis.assumptions import Assumptions
from estimators.synthesis.evidence import smoldering
from estimators.synthesis.mixed_model import Floats, Integers, MixedModel, Term

_SLOPE = ("slope", "kin_slope")
_LAB = ("lab", "kin_lab")
_SHARED_BIOME = ("family_biome", "kin_biome")
_MEAN = ("level", "biome", *_SHARED_BIOME, *_SLOPE)
_OWN_STUDY = ("study", "residual")
_SHARED_STUDY = ("family_study", "family_study_biome", "kin_study")
_KEYS = ("quantity", "kin", "biome", "study")
_RESULTS = (
    "mean",
    "lab",
    "score",
    "error",
    "shared_biome",
    "own_variance",
    "biome_variance",
    "family_variance",
)


@dataclass(frozen=True)
class Pooled:
    """A fit, on the scale of `y`."""

    levels: pd.DataFrame
    """By quantity and biome, for the field at the reference MCE: `y`, `slope`, their error variances and
    `covariance`, and the `study_variance` of a new study, of which `family_variance` is shared."""
    weights: pd.DataFrame
    """By quantity, `target` biome and study value: its `weight` and four `*_shift`s, which added to its `y`
    make `levels.y` the weighted mean. `scatter` is its distance from the other studies of its own biome,
    all shifted. `departure` is its distance from that biome's level, without the `study_shift`."""


def pool(
    values: pd.DataFrame,
    slopes: pd.DataFrame,
    traits: pd.DataFrame,
    mces: pd.Series,
    assumptions: Assumptions,
) -> Pooled:
    """Fit the study values of one pool of biomes, family by family. `mces` is each biome's reference."""
    values = values.dropna(subset="y").reset_index(drop=True)
    reference_x = pd.Series(smoldering(mces.fillna(assumptions.typical_mce), assumptions), mces.index)
    x = pd.Series(smoldering(values["mce"], assumptions))
    sampling = assumptions.fire_sd**2 / values["n"] + x.isna() * assumptions.mce_sd**2
    values = values.assign(
        x=x.fillna(values["biome"].map(reference_x)),
        known_variance=values["known_variance"] + values["quantity"].map(traits["spread"]) ** 2 * sampling,
    )
    quantities = values[["quantity"]].drop_duplicates()
    cells = quantities.merge(reference_x.rename("x").rename_axis("biome").reset_index(), how="cross")
    slopes = _slope_rows(
        slopes.merge(quantities).join(traits[["spread", "prior_slope"]], on="quantity"), assumptions
    )

    # The targets: each cell at its reference MCE, one unit of the covariate further, and its slope alone.
    seen = values[["quantity", "biome", "study", "x", "y", "known_variance"]].assign(
        in_lab=1.0 * values["lab"]
    )
    parts = [seen, slopes, cells, cells.assign(x=cells["x"] + 1), cells.assign(x=1.0)]
    part = np.repeat(np.arange(len(parts)), [len(rows) for rows in parts])
    rows = pd.concat(parts, ignore_index=True).join(
        traits[["family", "kin", "prior_slope", "spread"]], on="quantity"
    )
    level = np.isin(part, (0, 2, 3)).astype(float)
    widening = np.where(
        rows["biome"].isin(assumptions.distinct_biomes), assumptions.distinct_biome_widening, 1.0
    )
    design = pd.DataFrame({key: pd.factorize(rows[key], sort=True)[0] + 1 for key in _KEYS}).assign(
        row=np.minimum(np.arange(len(rows)), len(values)),
        level=level,
        x=rows["x"],
        in_lab=rows["in_lab"].fillna(0.0),
        reach=level * widening,
        y=rows["y"] - rows["prior_slope"] * rows["x"],
        known_variance=rows["known_variance"],
    )
    fit = {name: np.zeros(len(rows)) for name in _RESULTS}
    for members in rows.groupby("family").indices.values():
        observed, targets = members[part[members] < 2], members[part[members] >= 2]
        spread = float(rows["spread"].iloc[members[0]])
        terms = _terms(spread, assumptions)
        repeated = len(observed) > design["quantity"].iloc[observed].nunique()
        model = MixedModel(
            design.iloc[observed], design.iloc[targets], terms, assumptions.iterations * repeated, spread
        )
        _read_off(model, observed, targets, fit)
    fit["mean"] += (rows["prior_slope"] * rows["x"]).to_numpy()

    own, at_reference, further, slope = ({name: fit[name][part == i] for name in fit} for i in (0, 2, 3, 4))
    levels = cells.assign(
        y=at_reference["mean"],
        slope=slope["mean"],
        error_variance=at_reference["error"],
        slope_variance=slope["error"],
        covariance=(further["error"] - at_reference["error"] - slope["error"]) / 2,
        family_variance=at_reference["family_variance"],
        study_variance=at_reference["family_variance"] + at_reference["own_variance"],
    )
    noise = own["own_variance"] + values["known_variance"]
    values = values.assign(
        precision=1 / noise,
        lab_shift=-own["lab"],
        # What the study's other species and other biomes say of its offset: all but this value's own noise.
        study_shift=noise * own["score"] - (values["y"] - own["mean"] - own["lab"]),
    )
    biomes = levels.assign(
        shared_biome=at_reference["shared_biome"], biome_variance=at_reference["biome_variance"]
    )
    return Pooled(levels, _weights(values, biomes))


def _read_off(model: MixedModel, observed: Integers, targets: Integers, fit: dict[str, Floats]) -> None:
    """Put a family's results in their rows of `fit`."""
    for rows, is_target in ((observed, False), (targets, True)):
        fit["mean"][rows] = model.effect(_MEAN, is_target)
        fit["own_variance"][rows] = model.variance(_OWN_STUDY, is_target)
    fit["lab"][observed] = model.effect(_LAB)
    fit["score"][observed] = model.scores
    fit["error"][targets] = model.error_variance(_MEAN)
    fit["shared_biome"][targets] = model.effect(_SHARED_BIOME, targets=True)
    fit["biome_variance"][targets] = model.variance(("biome",), targets=True)
    fit["family_variance"][targets] = model.variance(_SHARED_STUDY, targets=True)


def _terms(spread: float, assumptions: Assumptions) -> list[Term]:
    a, tail = assumptions, assumptions.tail_dof
    by_quantity = (("quantity", a.pooling_dof),)
    by_both = (*by_quantity, ("study", a.pooling_dof))
    shared = a.shared_sd * spread
    return [
        Term("slope", ("quantity",), "x", a.slope_sd * spread),
        Term("lab", ("quantity",), "in_lab", a.lab_sd * spread),
        Term("biome", ("quantity", "biome"), "reach", a.biome_sd * spread, by_quantity, tail),
        Term("study", ("quantity", "study"), "level", a.study_sd * spread, by_both, tail),
        Term("residual", ("quantity", "row"), "level", a.study_sd * spread, by_both, tail),
        Term("kin_slope", ("kin",), "x", a.slope_sd * spread),
        Term("kin_lab", ("kin",), "in_lab", shared),
        Term("family_biome", ("biome",), "reach", shared),
        Term("kin_biome", ("kin", "biome"), "reach", shared),
        Term("family_study", ("study",), "level", shared),
        Term("family_study_biome", ("study", "biome"), "level", shared),
        Term("kin_study", ("kin", "study"), "level", shared),
    ]


def _slope_rows(slopes: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """One observation of each quantity's slope, from the fires within its studies.

    Two fires of nearly one MCE can differ tenfold in every species at once. Their slopes would agree with
    each other, and so pass for a sure and steep trend: hence the two limits.
    """
    slopes = slopes[assumptions.fire_sd < assumptions.max_slope_error * np.sqrt(slopes["xx"])]
    departure = slopes["xy"] / slopes["xx"] - slopes["prior_slope"]
    limit = assumptions.max_slope_departure
    slope = slopes["prior_slope"] + departure.clip(-limit, limit)
    spread = slopes["spread"]
    dof, prior = assumptions.pooling_dof, (assumptions.fire_sd * spread) ** 2
    left = (slopes["yy"] - slopes["xy"] ** 2 / slopes["xx"]).groupby(slopes["quantity"]).transform("sum")
    scatter = (dof * prior + left) / (
        dof + (slopes["points"] - 2).groupby(slopes["quantity"]).transform("sum")
    )
    precision = 1 / (scatter / slopes["xx"] + (assumptions.study_slope_sd * spread) ** 2)
    sums = slopes.assign(precision=precision, y=precision * slope)
    sums = sums.groupby("quantity", as_index=False)[["precision", "y"]].sum()
    return sums.assign(y=sums["y"] / sums["precision"], known_variance=1 / sums["precision"], x=1.0)


def _weights(values: pd.DataFrame, levels: pd.DataFrame) -> pd.DataFrame:
    """Given slope, lab and shared effects, a level is a weighted mean of studies, then of biomes."""
    keys = ["quantity", "biome"]
    levels = levels.assign(intercept=levels["y"] - levels["slope"] * levels["x"])
    values = values.merge(levels[[*keys, "intercept", "slope", "shared_biome", "biome_variance"]], on=keys)
    in_field = values["y"] + values["lab_shift"] - values["slope"] * values["x"]
    values["departure"] = in_field - values["intercept"]
    bare = in_field + values["study_shift"]
    groups = [values[key] for key in keys]
    precision = values["precision"].groupby(groups).transform("sum")
    values["within"] = values["precision"] / precision
    biome_mean = (bare * values["within"]).groupby(groups).transform("sum")
    values["scatter"] = bare - biome_mean
    values["biome_mean"] = biome_mean - values["shared_biome"]
    values["say"] = values["within"] / (values["biome_variance"] + 1 / precision)
    values["own_precision"] = precision

    targets = levels[[*keys, "x", "shared_biome", "biome_variance"]].add_prefix("target_")
    pairs = values.merge(targets, left_on="quantity", right_on="target_quantity")
    own = pairs["biome"] == pairs["target_biome"]
    by_target = [pairs["quantity"], pairs["target_biome"]]
    outside = pairs["say"].where(~own, 0.0)
    outside_say = outside.groupby(by_target).transform("sum")
    outside = (outside / outside_say).fillna(0.0)
    outside_mean = (outside * pairs["biome_mean"]).groupby(by_target).transform("sum")
    outside_precision = outside_say / (1 + outside_say * pairs["target_biome_variance"])
    own_precision = pairs["own_precision"].where(own, 0.0).groupby(by_target).transform("max")
    share = own_precision / (own_precision + outside_precision)
    shift = outside_mean - pairs["biome_mean"] + pairs["target_shared_biome"] - pairs["shared_biome"]
    pairs = pairs.assign(
        target=pairs["target_biome"],
        weight=np.where(own, share * pairs["within"], (1 - share) * outside),
        mce_shift=pairs["slope"] * (pairs["target_x"] - pairs["x"]),
        biome_shift=shift.where(~own, 0.0),
    )
    reported = [
        "platform",
        "source_file",
        "reported_as",
        "undetected",
        "value",
        "n",
        "mce",
        "mce_min",
        "mce_max",
    ]
    shifts = ["mce_shift", "lab_shift", "study_shift", "biome_shift"]
    distances = ["scatter", "departure"]
    return pairs[
        ["quantity", "target", "biome", "study", "lab", *reported, "y", *shifts, *distances, "weight"]
    ]


def largest_mean_shift(study_variance: pd.Series) -> pd.Series:
    """How far the studies' mean may lie from a level, on the scale of `y`.

    It is held under the lognormal's σ²/2, which one wild study would pass, and within the 68 % range.
    """
    return np.minimum(study_variance / 2, np.sqrt(study_variance))


def support(weights: pd.DataFrame) -> pd.DataFrame:
    """What stands behind each level, by quantity and biome."""
    own = weights["biome"] == weights["target"]
    marked = weights.assign(
        measured_share=weights["weight"].where(own, 0.0),
        own_study=pd.Series(pd.factorize(weights["study"])[0], weights.index).where(own),
        direct=own & (weights["reported_as"] == ""),
    )
    # A biome with studies of its own is known only over their range of MCE.
    has_own = own.groupby([weights["quantity"], weights["target"]]).transform("any")
    marked.loc[has_own & ~own, ["mce_min", "mce_max"]] = np.nan
    table = marked.groupby(["quantity", "target"]).agg(
        measured_share=("measured_share", "sum"),
        n_studies=("own_study", "nunique"),
        direct=("direct", "any"),
        mce_min=("mce_min", "min"),
        mce_max=("mce_max", "max"),
    )
    table["measured_share"] = table["measured_share"].clip(0, 1)
    return table.rename_axis(["quantity", "biome"])
