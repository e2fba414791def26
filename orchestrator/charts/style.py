"""The look that all pictures share. Every property is set on the artists, never in matplotlib's globals."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullFormatter

from surrogates.support.atomic import atomic_write

INK = "#1a1a1a"
GREY = "#666666"
GRID = "#dedede"
FONT_SIZE = 9.0
SMALL_SIZE = 7.5
DPI = 200
MM = 1 / 25.4

# Colour, dash and marker all change from one curve to the next, so any one of them tells curves apart.
COLOURS = (
    *("#14365c", "#c8501e", "#1b8a70", "#8a3f8f", "#b08400", "#3c8fd0"),
    *("#7a1f2b", "#5c7a1e", "#d0649a", "#4d4d4d", "#0e7f94", "#8c5a2b"),
)
MARKERS = ("o", "s", "^", "D", "v", "P", "<", "X", ">", "p", "*", "h")
DASHES: tuple[tuple[float, ...], ...] = (
    *((), (5, 1.8), (6, 1.5, 1.2, 1.5), (2.2, 1.4), (10, 2), (6, 1.4, 1.2, 1.4, 1.2, 1.4)),
    *((9, 1.5, 3, 1.5), (3.5, 3.5), (3, 1.2, 1.2, 1.2)),
    *((12, 1.5, 1.2, 1.5), (4, 1.2, 4, 4), (1.2, 1.2, 1.2, 4)),
)
# Lightness falls steadily, and black contour lines still show at the dark end.
SHADES = LinearSegmentedColormap.from_list("shades", ["#fbf8e9", "#cfe5c8", "#8cc3c0", "#5590bd"])


def text(size: float = FONT_SIZE, colour: str = INK) -> dict[str, Any]:
    """Return the properties of text that is to be printed exactly as written."""
    return {"fontsize": size, "color": colour, "family": "DejaVu Sans", "parse_math": False, "usetex": False}


def line(index: int, dash: int | None = None) -> dict[str, Any]:
    """Return the properties of the curve with this number."""
    pattern = DASHES[(index if dash is None else dash) % len(DASHES)]
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": (0, pattern) if pattern else "-", "lw": 1.3}


def marker(index: int, size: float = 4.0) -> dict[str, Any]:
    colour = COLOURS[index % len(COLOURS)]
    return {"marker": MARKERS[index % len(MARKERS)], "ms": size, "mfc": colour, "mec": colour, "mew": 0.5}


def new_figure(width: float, height: float) -> Figure:
    """Return an empty figure; the size is in inches."""
    figure = Figure(figsize=(width, height), dpi=DPI, facecolor="white", layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def dress(axes: Axes, grid: bool = True) -> None:
    """Give axes a frame and a grid fine enough to read values from."""
    axes.set_facecolor("white")
    axes.set_axisbelow(True)
    for spine in axes.spines.values():
        spine.set(color=INK, linewidth=0.6, visible=True)
    axes.tick_params(which="both", direction="out", width=0.5, colors=INK, labelsize=FONT_SIZE - 1)
    axes.tick_params(which="major", length=3)
    axes.tick_params(which="minor", length=1.5)
    if grid:
        axes.grid(which="major", color=GRID, linewidth=0.6)
        axes.grid(which="minor", color="#f1f1f1", linewidth=0.4)


class PlainNumbers(Formatter):
    """Tick labels without an offset or a common factor; evenly spaced ones get equally many decimals."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:.10g}".replace("-", "\N{MINUS SIGN}")

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        steps = np.diff(values)
        if not len(steps) or not np.allclose(steps, steps[0], atol=0) or not 1e-6 < steps[0] < 1e7:
            return [self(value) for value in values]
        decimals = max(len(f"{value:.9f}".rstrip("0").partition(".")[2]) for value in values)
        return [f"{value:z.{decimals}f}".replace("-", "\N{MINUS SIGN}") for value in values]


def number_axis(axis: Axis, most_ticks: int = 8) -> None:
    """Give an axis round ticks. Call it once the limits are set."""
    low, high = sorted(axis.get_view_interval())
    axis.set_major_formatter(PlainNumbers())
    if axis.get_scale() == "log" and high > 6 * low:
        per_decade = most_ticks / np.log10(high / low)
        subs = (1, 2, 3, 5, 7) if per_decade > 5.5 else (1, 2, 5) if per_decade > 3 else (1,)
        axis.set_major_locator(LogLocator(subs=subs))
    else:
        axis.set_major_locator(MaxNLocator(most_ticks, steps=[1, 2, 5, 10]))
    axis.minorticks_on()
    axis.set_minor_formatter(NullFormatter())


def as_bytes(figure: Figure, kind: str, name: str, editable_text: bool = False, **options: Any) -> bytes:
    """Return a PNG, SVG or PDF file that depends on nothing but the figure, and `name` for an SVG's ids."""
    # These settings have no counterpart on the figure. Journals refuse the default Type 3 fonts.
    settings: dict[Any, Any] = {"svg.hashsalt": name, "pdf.fonttype": 42, "savefig.bbox": "standard"}
    settings["svg.fonttype"] = "none" if editable_text else "path"
    metadata = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    buffer = io.BytesIO()
    with matplotlib.rc_context(settings):
        figure.savefig(buffer, format=kind, metadata=metadata, **options)
    return buffer.getvalue()


def save(figure: Figure, path: Path, dpi: int = DPI, editable_text: bool = False) -> None:
    content = as_bytes(figure, path.suffix[1:], path.stem, editable_text, dpi=dpi, facecolor="white")
    with atomic_write(path) as file:
        file.write(content)
