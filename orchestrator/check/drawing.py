"""The beam with its loads and section forces, and each hole in detail. All are drawn to scale."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Rectangle

from orchestrator.charts import style
from orchestrator.check.fit import Point, rod_axes
from orchestrator.check.member import Hole, Member
from orchestrator.check.statics import Statics

WIDTH = 7.0
_TIMBER, _PANEL, _STEEL, _LOAD = "#f3e6cc", "#dcc193", style.COLOURS[0], style.COLOURS[1]
_SMALL = style.text(style.SMALL_SIZE)


def draw_beam(member: Member, span: float, ends: tuple[float, float]) -> Figure:
    depth, length = member.file.depth, ends[1] - ends[0]
    unit = length / 40
    levels = len(member.statics.lines) if member.statics else 0
    low, high = -depth / 2 - 2.6 * unit, depth / 2 + (3.2 + 1.1 * levels) * unit
    heights = [6.7 * (high - low) / (length + 2 * unit), *[0.95, 0.95] * bool(member.statics)]
    figure = style.new_figure(WIDTH, sum(heights) + 0.8)
    axes, *diagrams = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    _elevation(axes, member, *ends)
    bearing = member.file.bearing_length or 0.0
    for x in (0, span):
        axes.add_patch(Rectangle((x - bearing / 2, -depth / 2), bearing, -0.6 * unit, color=style.GREY, lw=0))
    for hole in member.holes:
        axes.text(hole.position, -depth / 2 - 0.2 * unit, hole.name, ha="center", va="top", **_SMALL)
    _dimension(axes, (0, low + 0.5 * unit), (span, low + 0.5 * unit))
    axes.set(xlim=(ends[0] - unit, ends[1] + unit), ylim=(low, high))
    if member.statics:
        _loads(axes, member.statics, depth / 2, unit)
        _diagrams(diagrams, member, member.statics, ends, axes.get_xlim())
    return figure


def draw_hole(member: Member, hole: Hole) -> Figure:
    opening, x = hole.opening, hole.position
    top, half = opening.depth / 2, opening.length / 2
    reach = max(half + 0.7 * opening.depth, hole.panels.length / 2 + top / 2 if hole.panels else 0)
    if hole.rods:
        reach = max(reach, *(abs(end[0] - x) + top / 2 for axis in rod_axes(hole, hole.rods) for end in axis))
    figure = style.new_figure(WIDTH, 2.0)
    axes = figure.subplots()
    ends = member.ends or (x - reach, x + reach)
    _elevation(axes, member, max(x - reach, ends[0]), min(x + reach, ends[1]))
    right, levels = x + reach + 0.6 * top, (-top, opening.below - top, top - opening.above, top)
    for index in range(3):
        _dimension(axes, (right, levels[index]), (right, levels[index + 1]))
    _dimension(axes, (x - reach - 0.2 * top, -top), (x - reach - 0.2 * top, top))
    _dimension(axes, (x - half, 1.2 * top), (x + half, 1.2 * top))
    axes.set(xlim=(x - reach - 0.7 * top, right + 0.2 * top), ylim=(-1.05 * top, 1.45 * top))
    return figure


def _elevation(axes: Axes, member: Member, start: float, end: float) -> None:
    depth = member.file.depth
    timber = Rectangle((start, -depth / 2), end - start, depth, fc=_TIMBER, ec=style.INK, lw=0.8)
    axes.add_patch(timber)
    for hole in member.holes:
        opening, x, y = hole.opening, hole.position, hole.opening.offset
        if panels := hole.panels:
            corner = (x - panels.length / 2, y - panels.height / 2)
            panel = Rectangle(corner, panels.length, panels.height, fc=_PANEL, ec=style.INK, lw=0.5)
            axes.add_patch(panel).set_clip_path(timber)
        corner = (x - opening.length / 2, y - opening.height / 2)
        box = f"round,pad=0,rounding_size={opening.radius}"
        outline = FancyBboxPatch(
            corner, opening.length, opening.height, box, fc="white", ec=style.INK, lw=0.8
        )
        if opening.is_round:
            outline.set(boxstyle="circle,pad=0")
        axes.add_patch(outline).set_clip_path(timber)
        for head, tip in rod_axes(hole, hole.rods) if hole.rods else ():
            axes.plot(*zip(head, tip, strict=True), color=_STEEL, lw=1.3)[0].set_clip_path(timber)
    if (screws := member.file.bearing_screws) and member.file.span:
        places = (np.arange(screws.count_along) - (screws.count_along - 1) / 2) * (screws.spacing or 0)
        lines = axes.vlines([*places, *places + member.file.span], -depth / 2, screws.length - depth / 2)
        lines.set(color=_STEEL, linewidth=0.8, clip_path=timber)
    axes.set_aspect("equal")
    axes.set_axis_off()


def _dimension(axes: Axes, start: Point, end: Point) -> None:
    upright = start[0] == end[0]
    axes.plot(*zip(start, end, strict=True), color=style.INK, lw=0.5, marker="_" if upright else "|", ms=5)
    middle, size = np.add(start, end) / 2, np.hypot(*np.subtract(end, start))
    place: dict[str, Any] = (
        {"xytext": (-4, 0), "ha": "right", "va": "center"} if upright else {"xytext": (0, 2), "ha": "center"}
    )
    axes.annotate(f"{size:.6g}", tuple(middle), textcoords="offset points", **place, **_SMALL)


def _loads(axes: Axes, statics: Statics, top: float, unit: float) -> None:
    for level, line in enumerate(statics.lines):
        y = top + (0.15 + 1.1 * level) * unit
        axes.add_patch(Rectangle((line.start, y), line.end - line.start, unit, fc=_LOAD, alpha=0.2, lw=0))
        axes.text(line.start + unit / 4, y + unit / 2, f"{line.intensity:g} kN/m", va="center", **_SMALL)
    tail = top + (2 + 1.1 * len(statics.lines)) * unit
    for force, x in statics.points:
        arrow = {"arrowstyle": "-|>" if force >= 0 else "<|-", "color": _LOAD, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", (x, top), (x, tail), arrowprops=arrow)
        axes.text(x, tail, f"{abs(force) / 1000:g} kN", ha="center", va="bottom", **_SMALL)


def _diagrams(
    both: list[Axes], member: Member, statics: Statics, ends: tuple[float, float], limits: tuple[float, float]
) -> None:
    places = sorted({*np.linspace(*ends, 200).tolist(), *statics.stations})
    forces = np.array([side for x in places for side in statics.sides(x)]) / (1e3, 1e6)
    for axes, values, label in zip(both, forces.T, ("V (kN)", "M (kNm)"), strict=True):
        axes.fill_between(np.repeat(places, 2), values, color=_STEEL, alpha=0.12, lw=0)
        axes.plot(np.repeat(places, 2), values, color=_STEEL, lw=1)
        for hole in member.holes:
            half = hole.opening.length / 2
            axes.axvspan(hole.position - half, hole.position + half, color=style.GREY, alpha=0.2, lw=0)
        axes.set_xlim(*limits)
        axes.set_ylabel(label, **_SMALL)
        style.dress(axes)
    both[0].tick_params(labelbottom=False)
    both[1].set_xlabel("Distance from the left support (mm); sagging is positive", **_SMALL)
