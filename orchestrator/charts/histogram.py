"""The histogram of one result, with its 5 % value."""

import numpy as np
from matplotlib.figure import Figure

from orchestrator.base.arrays import Floats
from orchestrator.charts import style

_BINS = 30


def bin_edges(low: float, high: float) -> Floats:
    return np.linspace(low, high, _BINS + 1)


def histogram(
    label: str, values: Floats, edges: Floats, p5: float, joined: tuple[Floats, float] | None = None
) -> Figure:
    """`joined` holds the share of beams that crack in each bin, and the load at which 5 % have cracked."""
    figure = style.new_figure(3.4, 2.5)
    axes = figure.add_subplot()
    percents = 100 * np.histogram(values, edges)[0] / len(values)
    name = "Mean capacities" if joined else "Samples"
    axes.stairs(percents, edges, fill=True, color="#a9c4dd", label=name)
    if joined:
        shares, joined_p5 = joined
        axes.stairs(100 * shares, edges, color=style.COLOURS[1], lw=1.2, label="Cracking loads")
        axes.axvline(joined_p5, label=f"5 % crack below {joined_p5:.4g}", **style.line(1))
    else:
        axes.axvline(p5, label=f"5 % lie below {p5:.4g}", **style.line(0, dash=1))
    axes.set_xlim(edges[0], edges[-1])
    style.dress(axes, grid=False)
    style.number_axis(axes.xaxis, 5)
    style.number_axis(axes.yaxis, 5)
    axes.set_xlabel(label, **style.text(style.SMALL_SIZE + 0.5))
    axes.set_ylabel("Share [%]", **style.text(style.SMALL_SIZE + 0.5))
    figure.legend(loc="outside upper center", ncols=2, fontsize=style.SMALL_SIZE, frameon=False)
    return figure
