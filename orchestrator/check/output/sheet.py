"""The calculation sheet with its charts: one HTML file that needs no network and prints on A4."""

import math
from importlib.metadata import version
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from orchestrator.charts import style
from orchestrator.check import governing
from orchestrator.check.checks.assessment import CAUTION, Assessment
from orchestrator.check.input.design_beam import DesignBeam, DesignHole
from orchestrator.check.output import mathml, text
from orchestrator.check.questions import SCOPE, Answer
from orchestrator.check.searches import Places
from orchestrator.report import drawing
from orchestrator.report.drawing import draw_beam, draw_hole
from orchestrator.report.svg import data_url, standalone
from surrogates.pages import page_environment

WIDTH = 7.0  # inches, of every figure on the sheet
_MARGIN = 8  # pixels of the drawing, beyond each end of the beam


TEMPLATES = page_environment("orchestrator.check.output")


def as_html(assessment: Assessment, answers: list[Answer], file_name: str | None) -> str:
    beam = assessment.beam
    least, largest = beam.reactions
    reactions = {"Reaction": largest} if largest else {}
    if beam.combinations:
        reactions = {"Least reaction": least, "Largest reaction": largest}
    return _render(
        "sheet.html.j2",
        assessment,
        answers,
        file_name=file_name,
        holes={hole.name: hole for hole in beam.holes},
        diagrams=_picture(draw_diagrams(beam)) if beam.loads else None,
        reactions=reactions,
        version=version("holebeam"),
        ml=mathml,
    )


def as_fragment(assessment: Assessment, answers: list[Answer]) -> str:
    """Return the verdict, the drawing and the table of checks, as HTML for a notebook."""
    return _render("fragment.html.j2", assessment, answers)


def _render(template: str, assessment: Assessment, answers: list[Answer], **more: Any) -> str:
    beam, overview = assessment.beam, None
    senses, names = [hole.sense for hole in beam.holes], [hole.name for hole in beam.holes]
    if beam.member.supports:  # Without a span, only the holes are known.
        kinds = ["self-weight" if given.is_self_weight else given.kind or "" for given in beam.loads]
        svg = draw_beam(beam.member, text.beam_text(beam), senses=senses, hole_names=names, load_names=kinds)
        overview = _svg_url(svg)
    details = {
        hole.name: _svg_url(draw_hole(beam.member, hole.opening, text.hole_text(hole), senses))
        for hole in beam.holes
    }
    return TEMPLATES.get_template(template).render(
        assessment=assessment,
        beam=beam,
        overview=overview,
        details=details,
        answers=[(each, each.places and _picture(draw_places(each.places, each.hole))) for each in answers],
        caution=CAUTION,
        scope=SCOPE,
        words=text,
        **more,
    )


def _svg_url(drawing: str) -> str:
    return data_url(standalone(drawing).encode(), "svg+xml")


def _picture(figure: Figure) -> str:
    return data_url(style.as_bytes(figure, "svg", "sheet"), "svg+xml")


def _force_envelopes(beam: DesignBeam) -> tuple[NDArray, dict[str, NDArray]]:
    """Return the places, each twice for its two sides, and the least and largest V and M there."""
    places = set(np.linspace(beam.member.left, beam.member.right, 200).tolist())
    if combinations := beam.combinations:
        xs = sorted(places.union(governing.places(combinations)))
        cases = [combinations.forces(x) for x in xs]
        V = np.array(combinations.bounds(np.array([V for at in cases for V in (at.V_left, at.V_right)])))
        M = np.array(combinations.bounds(np.array([M for at in cases for M in (at.M, at.M)])))
    else:
        statics = beam.member.statics.concentrated()
        xs = sorted(places.union(statics.stations))
        forces = [side for x in xs for side in statics.sides(x)]
        V, M = np.array([[at.V for at in forces]]), np.array([[at.M for at in forces]])
    return np.repeat(xs, 2), {"V (kN)": V / 1e3, "M (kNm)": M / 1e6}


def draw_diagrams(beam: DesignBeam) -> Figure:
    """Draw V and M along the beam, or their envelopes, lined up with its drawing."""
    member = beam.member
    places, diagrams = _force_envelopes(beam)
    sheet = drawing.beam_sheet(member)
    limits = (member.left - _MARGIN / sheet.scale, member.right + _MARGIN / sheet.scale)
    left, right = (sheet.at(x, 0)[0] / drawing.WIDTH for x in limits)
    small, colour = style.text(style.SMALL_SIZE), style.COLOURS[0]

    figure = style.new_figure(WIDTH, 2.5)
    figure.set_layout_engine("none")
    both = figure.subplots(2, gridspec_kw={"left": left, "right": right, "bottom": 0.18, "top": 0.97})
    for axes, (label, curves) in zip(both, diagrams.items(), strict=True):
        lower, upper = np.minimum(curves.min(axis=0), 0), np.maximum(curves.max(axis=0), 0)
        axes.fill_between(places, lower, upper, color=colour, alpha=0.12, lw=0)
        axes.plot(places, curves.T, color=colour, lw=1)
        for hole in member.holes:
            axes.axvspan(hole.left, hole.right, color=style.GREY, alpha=0.2, lw=0)
        axes.set_xlim(*limits)
        axes.set_ylabel(label, labelpad=2, **small)
        style.dress(axes)
    both[0].tick_params(labelbottom=False)
    along = "Distance from the left support" if member.supports[0].position == 0 else "Position"
    envelope = ". Least and largest design values of all combinations" if beam.combinations else ""
    both[1].set_xlabel(f"{along} (mm); sagging is positive{envelope}", **small)
    return figure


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
