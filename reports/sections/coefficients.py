"""NOx per unit of fire radiative energy, by biome, month and ecoregion."""

from collections.abc import Callable, Sequence

import pandas as pd
from matplotlib.figure import Figure

from reports.drawing import BIOME_ORDER, BIOME_STYLES, BLUE, GREY, key, legend, named_rows, new_figure, panel
from reports.parts import Gallery, Panel, Section, Views
from reports.selection import real_first, stated
from reports.words import biome_name, shortened

_PANELS_SHOWN = 6
_ECOREGIONS_SHOWN = 14
_LABEL = "NOx coefficient (g/MJ)"
_VIEW = "emission_coefficients"
_SERIES = ["study", "method", "simulated", "published"]
_COEFFICIENTS = f"""
select study, method, simulated, published, split, biome, ecoregion, try_cast(month as integer) as month, n,
    ec_g_per_mj as value, se_g_per_mj as se,
    max(ec_g_per_mj) filter (split = 'biome') over (partition by study, method, simulated, published, biome)
        as whole_biome
from {_VIEW} where ec_g_per_mj is not null and split in ('biome', 'month', 'ecoregion')
order by published, study, method, simulated, {BIOME_ORDER}, ecoregion, month, value"""


def _panel(figure: Figure, title: str, rows: pd.DataFrame, remark: str = "") -> Panel:
    first = rows.iloc[0]
    detail = f"{first.study}, method {first.method}{', as published' * bool(first.published)}. {remark}"
    return panel(figure, title, detail, first.simulated)


def _dots(names: Sequence[str], rows: pd.DataFrame) -> Figure:
    figure, axes = named_rows(names)
    axes.errorbar(rows["value"], range(len(rows)), xerr=rows["se"], fmt="o", color=BLUE)
    axes.set_xlabel(_LABEL)
    return figure


def _by_biome(rows: pd.DataFrame) -> Panel:
    return _panel(_dots([biome_name(biome) for biome in rows["biome"]], rows), "By biome", rows)


def _by_ecoregion(rows: pd.DataFrame) -> Panel:
    shown = rows.sort_values("n", ascending=False, kind="stable")[:_ECOREGIONS_SHOWN]
    shown = shown.sort_values("value", ascending=False, kind="stable")
    figure = _dots([shortened(name, 22) for name in shown["ecoregion"]], shown)
    first = rows.iloc[0]
    if pd.notna(first.whole_biome):
        line = figure.axes[0].axvline(first.whole_biome, color=GREY, linestyle="--", label="whole biome")
        legend(figure, [line])
    remark = stated(len(shown), len(rows), "ecoregions", "those with most fires", _VIEW)
    return _panel(figure, f"By ecoregion: {biome_name(first.biome)}", rows, remark)


def _by_month(rows: pd.DataFrame) -> Panel:
    figure, (axes,) = new_figure(3.1)
    keys = []
    for biome, own in rows.groupby("biome", sort=False):
        colour, marker = BIOME_STYLES.get(biome, (GREY, "*"))
        # A month without a coefficient breaks the line.
        year = own.set_index("month").reindex(range(1, 13))
        axes.errorbar(year.index, year["value"], year["se"], color=colour, marker=marker, elinewidth=0.7)
        keys.append(key(biome_name(biome), colour, marker, "-"))
    axes.set_xticks(range(1, 13), list("JFMAMJJASOND"))
    axes.set(xlabel="Month (UTC)", ylabel=_LABEL, xlim=(0.5, 12.5))
    axes.grid(axis="y")
    legend(figure, keys)
    return _panel(figure, "By month", rows)


def _panels(
    rows: pd.DataFrame, keys: list[str], draw: Callable[[pd.DataFrame], Panel], things: str
) -> tuple[list[Panel], str]:
    groups = rows[keys].drop_duplicates()
    chosen = real_first(groups, _PANELS_SHOWN)
    panels = [draw(rows.merge(chosen[i : i + 1])) for i in range(len(chosen))]
    return panels, stated(len(chosen), len(groups), things, "spread over the studies, real ones first", _VIEW)


def section(views: Views) -> Section:
    """Studies and methods are never pooled, so each has its own figures."""
    rows = views.frame(_COEFFICIENTS)
    drawn = [
        _panels(rows[rows["split"] == split], keys, draw, f"figures by {split}")
        for split, keys, draw in (
            ("biome", _SERIES, _by_biome),
            ("month", _SERIES, _by_month),
            ("ecoregion", [*_SERIES, "biome"], _by_ecoregion),
        )
    ]
    notes = [note for _, note in drawn if note]
    if "month" not in set(rows["split"]):
        notes.append("No month has a coefficient: that takes more fires, from an omi or fire_rates source.")
    return Section(
        "coefficients",
        "Coefficients",
        "Grams of NOx, as NO, for each MJ that fires radiate, with one standard error. Groups with too few "
        "fires have no coefficient and are not drawn.",
        [Gallery([one for panels, _ in drawn for one in panels], " ".join(notes))],
        "No coefficients yet. Many fires' rates, from a tropomi, omi or fire_rates source, would fill this.",
    )
