"""The chart of where along the span a hole may go."""

import math

from matplotlib.figure import Figure

from orchestrator.charts import style
from orchestrator.check.design_beam import DesignHole
from orchestrator.check.diagrams import WIDTH
from orchestrator.check.reverse import Places


def draw_places(places: Places, hole: DesignHole) -> Figure:
    """Draw the utilisations as curves, and below them a bar wherever another check forbids the hole."""
    xs = list(places.samples)
    curves, barred = _curves_and_bars(places)
    rows = 0.2 * len(barred) + 0.1
    figure = style.new_figure(WIDTH, 3.9 + rows)
    axes, bars = figure.subplots(2, sharex=True, height_ratios=(2.6, rows))
    for index, (title, curve) in enumerate(curves.items()):
        axes.plot(xs, [curve.get(x, math.nan) for x in xs], label=title, **style.line(index))
    for index, (start, end) in enumerate(places.ranges):
        label = None if index else "The hole's centre may lie here"
        axes.axvspan(start, end, color=style.COLOURS[2], alpha=0.16, lw=0, label=label)
    axes.axhline(1, color=style.INK, lw=1)
    axes.axvline(hole.position, color=style.GREY, lw=1, ls=":", label="As written")
    highest = max((value for curve in curves.values() for value in curve.values()), default=1)
    axes.set(xlim=(xs[0], xs[-1]), ylim=(0, min(max(1.2, 1.05 * highest), 3)))
    axes.set_ylabel("Utilisation", **style.text())
    axes.set_title(f"Where {hole.name.lower()} may go{'' if places.ranges else ': nowhere'}", **style.text())
    style.dress(axes)

    for row, blocked in enumerate(barred.values()):
        bars.fill_between(xs, row - 0.3, row + 0.3, where=[x in blocked for x in xs], color=style.COLOURS[1])
    bars.set_yticks(range(len(barred)), [title.replace(" and its reinforcement", "") for title in barred])
    bars.set_ylim(len(barred) - 0.4, -0.6)
    bars.set_xlabel("Position of the hole's centre (mm). Bars: forbidden by that limit", **style.text())
    style.dress(bars, grid=False)
    figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=style.SMALL_SIZE)
    return figure


def _curves_and_bars(places: Places) -> tuple[dict[str, dict[int, float]], dict[str, set[int]]]:
    """Return, by title, the utilisation at each place, and the places that each other check forbids."""
    curves: dict[str, dict[int, float]] = {}
    barred: dict[str, set[int]] = {}
    for x, checks in places.samples.items():
        for check in checks:
            if check.limit is None and check.utilisation is not None:
                curves.setdefault(check.title, {})[x] = check.utilisation
                if check.status == "not checked":
                    barred.setdefault(check.title, set()).add(x)
            elif not check.holds:
                barred.setdefault(check.title, set()).add(x)
    return curves, barred
