"""The figures' common look, and their way into SVG."""

import hashlib
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from reports.parts import Panel

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness. Their yellow is too
# pale on white, so the seventh is black.
BLUE, VERMILION, GREEN, ORANGE, SKY, PURPLE, BLACK = (
    "#0072b2", "#d55e00", "#009e73", "#e69f00", "#56b4e9", "#cc79a7", "#000000",
)  # fmt: skip
GREY, PALE = "#707070", "#e8e8e8"
# Colour never works alone: each series has a marker too.
SERIES = ((BLUE, "o"), (VERMILION, "s"), (GREEN, "^"), (ORANGE, "D"), (SKY, "v"), (PURPLE, "P"), (BLACK, "X"))
BIOME_STYLES = {
    "tropical_forest": (GREEN, "^"),
    "temperate_forest": (BLUE, "o"),
    "boreal_forest": (SKY, "v"),
    "savanna": (ORANGE, "D"),
    "shrubland": (PURPLE, "P"),
    "cropland": (VERMILION, "s"),
    "peat": (BLACK, "X"),
}
# The biomes in that order and then other sources such as dung, as SQL.
BIOME_ORDER = f"list_position({list(BIOME_STYLES)}, biome) nulls last, biome"
# Narrow enough for the text to be read when the figure fills a phone's width.
WIDTH_IN = 4.0

_STYLE = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans"],
    "text.parse_math": False,
    "svg.fonttype": "none",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "axes.titlesize": 9,
    "axes.formatter.useoffset": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": BLACK,
    "ytick.labelcolor": BLACK,
    "grid.color": PALE,
    "lines.linewidth": 1.2,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.handlelength": 1.4,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.0,
    "legend.labelspacing": 0.25,
    "figure.constrained_layout.use": True,
}


@contextmanager
def house_style() -> Iterator[None]:
    """Draw inside this. It also sets aside the user's matplotlibrc, which would change the bytes."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # The browser draws the text, in a font that has the glyph.
        warnings.filterwarnings("ignore", "Glyph .* missing from font|Matplotlib currently does not support")
        yield


def new_figure(height_in: float, nrows: int = 1, **options: Any) -> tuple[Figure, list[Axes]]:
    """A figure and its axes, which share x. `options` are those of `Figure.subplots`."""
    figure = Figure(figsize=(WIDTH_IN, height_in))
    return figure, list(figure.subplots(nrows, sharex=True, squeeze=False, **options).flat)


def logarithmic(axes: Axes, which: str) -> None:
    """Put 'x' or 'y' on a log scale with plain numbers. Call it after plotting."""
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    low, high = axis.get_view_interval()
    span = high / low
    steps = (1,) if span > 300 else (1, 3) if span > 30 else (1, 2, 5) if span > 8 else (1, 1.5, 2, 3, 5, 7)
    axis.set_major_locator(LogLocator(subs=steps, numticks=7))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_locator(NullLocator())


def named_rows(names: Sequence[str]) -> tuple[Figure, Axes]:
    """A figure with a row for each name, at y = 0, 1, ... from the top."""
    figure, (axes,) = new_figure(1.0 + 0.27 * max(len(names), 3))
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.locator_params(axis="x", nbins=5)
    axes.grid(axis="x")
    return figure, axes


def key(label: str, colour: str, marker: str = "", line: Any = "", **options: Any) -> Line2D:
    """An entry for `legend`."""
    return Line2D([], [], label=label, color=colour, marker=marker, linestyle=line, **options)


def legend(figure: Figure, keys: Sequence[Any], columns: int = 3) -> None:
    """Under the axes, where it hides nothing."""
    figure.legend(keys, [entry.get_label() for entry in keys], loc="outside lower center", ncols=columns)


def svg_of(figure: Figure, name: str) -> str:
    """An `<svg>` element, the same for the same figure. `name` keeps its ids apart from other figures'."""
    text = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": hashlib.sha256(name.encode()).hexdigest()}):
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = text.getvalue()
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    # A hundredth of a point is finer than any screen. Only paths and positions are cut, never text.
    shorter = re.sub(r"<(?:path|use) [^>]*>", lambda tag: _shorter(tag[0]), svg)
    return re.sub(r">\n\s*<", "><", shorter).strip()


def _shorter(tag: str) -> str:
    return re.sub(r"\s+", " ", re.sub(r"(\.\d\d)\d+", r"\1", tag))


def panel(figure: Figure, title: str, detail: str = "", simulated: bool = False) -> Panel:
    """The finished figure. The mark of simulated data is drawn into it, so that it survives a screenshot."""
    if simulated:
        figure.suptitle("SIMULATED DATA", x=0.99, ha="right", fontsize=7.5, color=GREY, fontweight="bold")
    return Panel(title, svg_of(figure, f"{title} {detail} {simulated}"), detail, bool(simulated))
