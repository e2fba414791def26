"""The German annex, DIN EN 1995-1-1/NA:2010, as the Graz thesis reports it. Its k_cr is for shear only."""

from orchestrator.codes.equation import Equation, graz
from orchestrator.codes.glulam.code import Code
from orchestrator.codes.glulam.code_rule import code_rule
from orchestrator.codes.glulam.limits import CORNER, END, SUPPORT, chord, hole_height, hole_length, spacing
from orchestrator.codes.glulam.tension import stress_equation

_PLAIN = (hole_length("0.4 * h"), chord("0.35 * h"), spacing("max(1.5 * h, 300)"))
_REINFORCED = (hole_length("min(h, 2.5 * h_d)"), chord("0.25 * h"), spacing("max(h, 300)"))

CODE = Code(
    title="DIN EN 1995-1-1/NA:2010",
    stress=stress_equation(" * k_t90"),
    gamma_M=1.3,
    small=Equation("small", "d < 50", "", "Small hole", graz("2-1.1")),
    plain=(hole_height("0.15 * h"), *_PLAIN, SUPPORT, END, CORNER),
    internal=(hole_height("0.3 * h"), *_REINFORCED, SUPPORT, END, CORNER),
    external=(hole_height("0.4 * h"), *_REINFORCED, SUPPORT, END, CORNER),
    plain_clause="DIN EN 1995-1-1/NA, NA.6.7",
    reinforced_clause="DIN EN 1995-1-1/NA, NA.6.8.4",
    hole_above=50,  # DIN 1052, as pcae describes it. Unconfirmed for the annex.
)
METHODS = [code_rule("din_na", CODE, "The rule of the German national annex", rank=12)]
