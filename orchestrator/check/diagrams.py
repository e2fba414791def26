"""The shear force and the bending moment along the beam, lined up with its drawing."""

import numpy as np
from matplotlib.figure import Figure

from orchestrator.beams.member import Member
from orchestrator.beams.statics import Statics
from orchestrator.charts import style
from orchestrator.report.drawing import views

WIDTH = 7.0  # inches, of every figure on the sheet
_MARGIN = 8  # pixels of the drawing, beyond each end of the beam


def draw_diagrams(member: Member, statics: Statics) -> Figure:
    places = sorted({*np.linspace(member.left, member.right, 200).tolist(), *statics.stations})
    forces = [side for x in places for side in statics.sides(x)]
    diagrams = {"V (kN)": [each.V / 1e3 for each in forces], "M (kNm)": [each.M / 1e6 for each in forces]}
    sheet = views.beam_sheet(member)
    limits = (member.left - _MARGIN / sheet.scale, member.right + _MARGIN / sheet.scale)
    left, right = (sheet.at(x, 0)[0] / views.WIDTH for x in limits)
    small, colour = style.text(style.SMALL_SIZE), style.COLOURS[0]

    figure = style.new_figure(WIDTH, 2.5)
    figure.set_layout_engine("none")
    both = figure.subplots(2, gridspec_kw={"left": left, "right": right, "bottom": 0.18, "top": 0.97})
    for axes, (label, values) in zip(both, diagrams.items(), strict=True):
        axes.fill_between(np.repeat(places, 2), values, color=colour, alpha=0.12, lw=0)
        axes.plot(np.repeat(places, 2), values, color=colour, lw=1)
        for hole in member.holes:
            axes.axvspan(hole.left, hole.right, color=style.GREY, alpha=0.2, lw=0)
        axes.set_xlim(*limits)
        axes.set_ylabel(label, labelpad=2, **small)
        style.dress(axes)
    both[0].tick_params(labelbottom=False)
    both[1].set_xlabel("Distance from the left support (mm); sagging is positive", **small)
    return figure
