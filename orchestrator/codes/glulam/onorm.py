"""The Austrian annex, ÖNORM B 1995-1-1:2015, as the Graz thesis reports it. It has k_cr and k_t90."""

from orchestrator.codes.equation import Equation, graz
from orchestrator.codes.glulam.code import Code
from orchestrator.codes.glulam.code_rule import code_rule
from orchestrator.codes.glulam.limits import CORNER, END, SUPPORT, chord, hole_height, hole_length, spacing
from orchestrator.codes.glulam.tension import stress_equation

_PLAIN = (hole_length("2.5 * h_d"), chord("0.35 * h"), spacing("max(1.5 * h, 300)"))
_REINFORCED = (hole_length("2.5 * h_d"), chord("0.25 * h"), spacing("max(h, 300)"))

CODE = Code(
    title="ÖNORM B 1995-1-1:2015",
    stress=stress_equation(" * k_cr * k_t90"),
    gamma_M=1.25,
    small=Equation("small", "d < min(0.1 * h, 80)", "", "Small hole", graz("2-1.1")),
    plain=(hole_height("0.15 * h"), *_PLAIN, SUPPORT, END, CORNER),
    internal=(hole_height("0.3 * h"), *_REINFORCED, SUPPORT, END, CORNER),
    external=(hole_height("0.4 * h"), *_REINFORCED, SUPPORT, END, CORNER),
)
METHODS = [code_rule("onorm", CODE, "The rule of the Austrian national annex", rank=12)]
