"""The equation that Hermelin 2006 fitted to mean-stress results for one round hole (section 5.4)."""

from collections.abc import Iterator
from functools import partial

from orchestrator.beams.inputs import Inputs
from orchestrator.codes.joists.joist import Joist, at_weakest_hole, joist_of, limits_note, shear_outcome
from orchestrator.criteria.method import Outcome, Rule
from orchestrator.fem.beam import ModelledBeam
from surrogates.support.limits import outside

A1, A2, A3, A4, A5 = 1.0125, -1.7008, 0.7837, 0.3823, -0.2976  # eq. 5.8
VERDICT = "the author does not recommend this equation for design"

# What the five beams behind the fit span (table 4.1 and eq. 5.7), rounded outwards.
FITTED = {
    "d/h_w": (0.317, 1.0),
    "h_f^2/(b_w depth)": (0.552, 1.256),
    "h_w f_t^2/(E_web G_f)": (2.76, 46.6),
    "M/(V depth)": (1.09, 1.29),
}


def brittleness(h_w: float, f_t: float, E: float, G_f: float) -> float:
    """Eq. 5.3: X, from the web's depth in mm, strength and modulus in MPa and fracture energy in N/mm."""
    return h_w * f_t**2 / (E * G_f)


def relative_strength(hole_ratio: float, flange_ratio: float, X: float) -> float:
    """Eq. 5.9 with its bracket closed: Y = V / (h_w b_w f_t), from d/h_w and h_f^2/(b_w depth)."""
    return float((A1 + A2 * hole_ratio + A3 * hole_ratio**2 + A4 * flange_ratio) * X**A5)


def _broken_limits(beam: ModelledBeam, joist: Joist, ratios: tuple[float, ...], d: float) -> Iterator[str]:
    if not joist.is_round:
        yield f"the hole is not round (taken as a circle of {d:g} mm)"
    if joist.hole.offset:
        yield "the hole is not central"
    if joist.holes > 1:
        yield "there is more than one hole"
    forces = [beam.member.statics.at(beam.member.holes[index].position) for index in beam.judged_holes]
    _, shear, moment = max(forces, key=lambda each: abs(each.V))
    values = (*ratios, abs(moment / (shear * beam.depth)) if shear else float("inf"))
    for (name, (least, most)), value in zip(FITTED.items(), values, strict=True):
        if outside(value, least, most):
            yield f"{name} = {value:.4g} is not within the fitted {least:g} to {most:g}"


def _evaluate(beam: ModelledBeam, inputs: Inputs) -> Outcome:
    joist, f_t = joist_of(beam), inputs.positive("f_t")
    h_w, b_w = joist.web_depth, joist.web_thickness
    # Beyond the web's depth the parabola rises again, and a longer hole would come out stronger.
    d = min(joist.hole_size, h_w)
    ratios = (
        d / h_w,
        joist.flange_depth**2 / (b_w * joist.depth),
        brittleness(h_w, f_t, inputs.positive("E_web"), inputs.positive("G_f")),
    )
    broken = list(_broken_limits(beam, joist, ratios, d))
    notes = [*limits_note(broken), VERDICT]
    outcome = shear_outcome(beam, relative_strength(*ratios) * h_w * b_w * f_t, notes)
    return outcome._replace(outside_limits=bool(broken))


METHODS = [
    Rule(
        name="hermelin",
        beam_types=("ijoist",),
        meaning="The equation of Hermelin 2006, whose author does not recommend it for design",
        statistic="mean",
        evaluate=partial(at_weakest_hole, _evaluate),
        constants=("f_t", "E_web", "G_f"),
        rank=11,
    )
]
