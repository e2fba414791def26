"""The picture of one case's cracks on the beam, with the load and a rod's force while they grow."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from orchestrator.charts import style
from orchestrator.criteria.judging import as_governed
from orchestrator.criteria.method import Outcome, shear_capacity_kN
from orchestrator.fem.beam import ModelledBeam
from orchestrator.models.beam.results import grown_cracks
from orchestrator.models.computation import SolvedBeam
from orchestrator.report.stress_figure import StressFigure, new_stress_figure

CAPTION = (
    "Mean loads for research, not design values. Each curve is one plane of the cracks, and the lowest peak "
    "counts. After the peak, the cracks run without more load."
)
_CRACK = "#c8102e"
_SHOWN = 1.25  # depths of the beam beside the hole


def crack_figure(solved: SolvedBeam, title: str) -> StressFigure | None:
    """Return the figure of the hole that governs, or None if no criterion let cracks grow."""
    outcome = grown_cracks(solved.outcomes)
    if outcome is None or outcome.extras is None:
        return None
    beam = as_governed(solved.beam, outcome)
    weakest = min(outcome.extras["curves"], key=lambda curve: _peak(curve)[2])
    curves = [curve for curve in outcome.extras["curves"] if curve["hole"] == weakest["hole"]]
    has_rods = bool(beam.member.holes[weakest["hole"]].rods)
    figure = new_stress_figure(6.4)
    layout: Any = [["beam", "beam"], ["load", "rod" if has_rods else "load"]]
    axes = figure.subplot_mosaic(layout, height_ratios=[1, 1.45])
    _draw_beam(axes["beam"], beam, weakest, title)

    per_factor = abs(weakest["shear"]) / 1000
    first = outcome.extras["first crack"] * per_factor
    axes["load"].axhline(first, color=style.GREY, lw=1, ls=":", label=f"First crack by pfm, {first:.4g} kN")
    _draw_failure(axes["load"], beam, outcome, per_factor)
    _draw_curves(axes["load"], curves, weakest, 2, per_factor, "Shear force V [kN]")
    if has_rods:
        _draw_curves(axes["rod"], curves, weakest, 3, 1e-3, "Largest force in one rod [kN]")
    handles, labels = axes["load"].get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="outside lower center", ncols=2, frameon=False, fontsize=style.FONT_SIZE - 1
    )
    return figure


def _peak(curve: dict[str, Any]) -> list[float]:
    return max(curve["states"], key=lambda state: state[2])


def _draw_failure(axes: Axes, beam: ModelledBeam, outcome: Outcome, per_factor: float) -> None:
    if mode := (outcome.extras or {}).get("failure_mode"):
        label = f"Failure, {shear_capacity_kN(beam, outcome):.4g} kN: {mode.replace('_', ' ')}"
        axes.axhline((outcome.factor or 0.0) * per_factor, color=_CRACK, lw=0.8, label=label, zorder=1.5)


def _draw_curves(
    axes: Axes, curves: list[dict[str, Any]], weakest: dict[str, Any], column: int, scale: float, label: str
) -> None:
    """Draw one number of the states, times `scale`. An arrowhead marks a curve without a peak."""
    for index, curve in enumerate(curves):
        states, peak = np.array(curve["states"]), _peak(curve)
        plane = "From the corners" if curve["angle"] is None else f"At {curve['angle']:g}\N{DEGREE SIGN}"
        top = "still rising, at least" if curve["still rises"] else "peak"
        text = f"{plane}: {top} {peak[2] * abs(curve['shear']) / 1000:.4g} kN"
        look: dict[str, Any] = style.line(index) | {"lw": 1.8 if curve is weakest else 1.0}
        axes.plot(states[:, :2].sum(axis=1), states[:, column] * scale, label=text, **look)
        marker = ">" if curve["still rises"] else "o"
        axes.plot(peak[0] + peak[1], peak[column] * scale, marker, color=look["color"], ms=5.5)
    style.dress(axes)
    axes.set(xlim=(0, None), ylim=(0, 1.08 * max(axes.dataLim.ymax, 0.1)))
    axes.set_xlabel("Length of both cracks together [mm]", **style.text())
    axes.set_ylabel(label, **style.text())


def _draw_beam(axes: Axes, beam: ModelledBeam, curve: dict[str, Any], title: str) -> None:
    """Draw in mm from the hole's centre, with the cracks at the largest load and, dotted, at their end."""
    shape, depth = beam.shape, beam.depth
    hole = shape.holes[curve["hole"]]

    def in_mm(*points: Any) -> np.ndarray:
        return (np.array(points) - (hole.position, 0)) * depth

    outline: dict[str, Any] = {"edgecolor": style.INK, "linewidth": 0.7}
    axes.add_patch(Polygon(in_mm(*shape.outline()), facecolor="#f3e7cf", **outline))
    turn = np.radians(np.arange(0.5, 360))
    normals = np.column_stack([np.cos(turn), np.sin(turn)])
    edge = np.sign(normals) * (hole.half_flat_x, hole.half_flat_y) + hole.radius * normals
    axes.add_patch(Polygon((edge + np.array([0, hole.offset])) * depth, facecolor="white", **outline))
    for rod in shape.rods:
        axes.plot(*in_mm(rod.start, rod.end).T, color=style.COLOURS[0], lw=1.6, solid_capstyle="butt")
    for x, y, length in shape.bearings:
        axes.plot(*in_mm((x - length / 2, 1.03 * y), (x + length / 2, 1.03 * y)).T, color=style.GREY, lw=4)
    for index, (x, y) in enumerate(in_mm(*curve["mouths"])):
        heading = np.sign(curve["shear"]) * (1, -1)[index]
        axes.plot([x, x + heading * curve["states"][-1][index]], [y, y], color=_CRACK, lw=0.8, ls=":")
        axes.plot([x, x + heading * _peak(curve)[index]], [y, y], color=_CRACK, lw=2, solid_capstyle="butt")
    reach = (hole.length / 2 + _SHOWN) * depth
    axes.set(aspect="equal", xlim=(-reach, reach), ylim=(-0.56 * depth, 0.56 * depth))
    style.dress(axes, grid=False)
    axes.set_xlabel("x from the hole's centre [mm]", **style.text())
    axes.set_ylabel("y [mm]", **style.text())
    axes.set_title(f"{title}: the cracks at the largest load, and dotted as far as followed", **style.text())
