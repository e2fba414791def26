"""The rules of enBR:2007, as the Graz thesis reports them. Across the grain they have no k_cr or k_t90."""

from orchestrator.codes.equation import Equation, graz
from orchestrator.codes.glulam.code import Code
from orchestrator.codes.glulam.code_rule import code_rule
from orchestrator.codes.glulam.limits import END, SUPPORT, chord, hole_height, hole_length, spacing
from orchestrator.codes.glulam.tension import stress_equation

# Table 2.1 has one column for enBR, with or without reinforcement.
_LIMITS = (hole_height("0.4 * h"), hole_length("h"), chord("0.25 * h"), spacing("max(h, 300)"), SUPPORT, END)

CODE = Code(
    title="enBR:2007",
    stress=stress_equation(""),
    gamma_M=1.25,
    small=Equation("small", "d < 0.1 * h", "", "Small hole", graz("2-1.1")),
    plain=_LIMITS,
    internal=_LIMITS,
    external=_LIMITS,
)
METHODS = [code_rule("enbr", CODE, "The enBR rule", rank=13)]
