"""A test series and its fits on Weibull paper, where a two-parameter distribution is a straight line."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from orchestrator.base import arrays
from orchestrator.base.arrays import Floats
from orchestrator.charts import style
from orchestrator.statistics.distribution import Weibull

_PERCENTS = np.array([0.001, 0.01, 0.1, 0.5, 1, 2, 5, 10, 20, 30, 50, 70, 90, 99, 99.99])


def median_ranks(count: int) -> Floats:
    """Return Benard's plotting positions, (i - 0.3) / (n + 0.4)."""
    return (np.arange(1.0, count + 1) - 0.3) / (count + 0.4)


def probability_plot(values: ArrayLike, fits: Mapping[str, Weibull], label: str) -> Figure:
    x = arrays.sample(values)
    ranks = median_ranks(len(x))
    low, high = _height(min(ranks[0] / 2, 0.02)), _height(max((1 + ranks[-1]) / 2, 0.992))
    figure = style.new_figure(6.0, 4.5)
    axes = figure.add_subplot(xscale="log")
    axes.plot(x, _height(ranks), "o", ms=3.5, mfc="white", mec=style.INK, mew=0.7, label=f"{len(x)} values")
    heights = np.linspace(low, high, 300)
    for index, (name, fit) in enumerate(fits.items()):
        curve = fit.fractile(-np.expm1(-np.exp(heights)))
        shown = curve > 0
        axes.plot(curve[shown], heights[shown], label=f"{name}: m = {fit.m:.3g}", **style.line(index))
    least = min([x[0], *(max(float(fit.fractile(0.05)), x[0] / 3) for fit in fits.values())])
    margin = max((x[-1] / least) ** 0.1, 1.005)
    axes.set(xlim=(least / margin, x[-1] * margin), ylim=(low, high))
    percents = [each for each in _PERCENTS if low <= _height(each / 100) <= high]
    axes.set_yticks(_height(np.array(percents) / 100), [f"{each:g}" for each in percents])
    style.dress(axes)
    style.number_axis(axes.xaxis)
    axes.yaxis.minorticks_off()
    axes.set_xlabel(label, **style.text())
    axes.set_ylabel("Probability of failure [%]", **style.text())
    axes.legend(loc="upper left", fontsize=style.SMALL_SIZE, edgecolor=style.GRID, handlelength=3.5)
    return figure


def _height(probability: Floats | float) -> Floats:
    return np.log(-np.log1p(-np.asarray(probability)))
