"""The plot of tests over predictions, with one line from the origin for each level."""

import base64
from io import BytesIO

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surrogates.exports.level_facts import axis_labels, axis_ticks, line_label
from surrogates.fit_record import FitRecord
from surrogates.records import DesignLevel

_DASHES = {"mean": "-", "characteristic": "--", "design": ":"}


def draw_tests(axes: Axes, level: DesignLevel) -> None:
    """Draw the tests and the lines. The line of the fit's own level is the thick one."""
    end = axis_ticks(level)[-1]
    axes.plot(level.predicted, level.measured, "o", color="#0072B2", ms=3.5, mew=0, alpha=0.8, label="tests")
    for name, factor in level.factors.items():
        width = 1.8 if name == level.name else 0.8
        axes.plot([0, end], [0, factor * end], "k", ls=_DASHES[name], lw=width, label=line_label(level, name))
    axes.set(xlim=(0, end), ylim=(0, end), aspect="equal")


def plot_url(fit: FitRecord, level: DesignLevel) -> str:
    """Return the plot as a PNG picture inside a data URL."""
    figure = Figure(figsize=(4.2, 4.2), layout="constrained")
    axes = figure.subplots()
    draw_tests(axes, level)
    x_label, y_label = axis_labels(fit)
    axes.set_xlabel(x_label, parse_math=False)
    axes.set_ylabel(y_label, parse_math=False)
    axes.legend(frameon=False)
    picture = BytesIO()
    figure.savefig(picture, format="png", dpi=110, metadata={"Software": None})
    return f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
