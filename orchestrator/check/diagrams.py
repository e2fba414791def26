"""The shear force and the bending moment along the beam, or their envelopes, lined up with its drawing."""

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from orchestrator.charts import style
from orchestrator.check import governing
from orchestrator.check.design_beam import DesignBeam
from orchestrator.report import drawing

WIDTH = 7.0  # inches, of every figure on the sheet
_MARGIN = 8  # pixels of the drawing, beyond each end of the beam


def _bounds(beam: DesignBeam) -> tuple[NDArray, dict[str, NDArray]]:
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
    member = beam.member
    places, diagrams = _bounds(beam)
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
