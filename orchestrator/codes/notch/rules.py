"""The three closed forms for an end notch, as criteria of the model `notch`."""

from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.beams.member import Member
from orchestrator.codes.beam_theory.crack_closure import Timber
from orchestrator.codes.notch.beam_theory import beam_theory_capacity
from orchestrator.codes.notch.eurocode import eurocode_capacity
from orchestrator.codes.notch.geometry import NotchedSection
from orchestrator.codes.notch.gustafsson import gustafsson_capacity
from orchestrator.criteria.base import Outcome
from orchestrator.criteria.method import SECONDARY_SOURCE, Rule
from orchestrator.fem.beam import Beam
from surrogates.support.limits import above, below

# Beyond this share of the depth left, the beam theory gives far more than Gustafsson's equation.
_DEEPEST_CHORD = 0.6
# Nearer to the reaction than this many depths, the finite elements give far less than a beam theory.
_NEAREST_SUPPORT = 0.5


def _notch(member: Member) -> NotchedSection:
    section, notch, (support,) = member.section, member.notch, member.supports
    assert notch is not None
    remaining, distance = section.depth - notch.depth, notch.position - support.position
    return NotchedSection(section.depth, section.width, remaining, distance)


def _at_corner(capacity: float, beam: Beam, note: str) -> Outcome:
    (corner,) = beam.shape.stress_raisers
    return Outcome(capacity, corner.position, corner.offset, note)


def _for_square_notch(capacity: float, beam: Beam, *doubts: str) -> Outcome:
    notes, member = list(doubts), beam.member
    if member.notch and member.notch.taper:
        notes.append("the taper is ignored")
    if below(_notch(member).distance, _NEAREST_SUPPORT * beam.depth):
        notes.append("this close to the support, the finite elements give much less")
    return _at_corner(capacity, beam, ", and ".join(notes))._replace(outside_limits=bool(notes))


def _gustafsson(beam: Beam, inputs: Inputs) -> Outcome:
    constants = (inputs.positive(name) for name in ("E_x", "G_xy", "G_Ic"))
    return _for_square_notch(gustafsson_capacity(_notch(beam.member), *constants), beam)


def _beam_theory(beam: Beam, inputs: Inputs) -> Outcome:
    notch, timber = _notch(beam.member), Timber(*(inputs.positive(name) for name in Timber._fields))
    doubts = ["too high for so shallow a notch"] if above(notch.alpha, _DEEPEST_CHORD) else []
    return _for_square_notch(beam_theory_capacity(notch, timber), beam, *doubts)


def _eurocode(beam: Beam, inputs: Inputs) -> Outcome:
    strength, k_cr, slope = (
        inputs.positive("f_vk"),
        inputs.positive("k_cr"),
        inputs.number("notch_slope", 0.0),
    )
    note = "a characteristic value by a rule from a secondary source; check it against the standard in force"
    return _at_corner(eurocode_capacity(_notch(beam.member), strength, k_cr, slope), beam, note)


METHODS = [
    Rule(
        name="gustafsson",
        beam_types=("notch",),
        meaning="Gustafsson's equation for an end notch",
        level="mean",
        evaluate=_gustafsson,
        constants=("E_x", "G_xy", "G_Ic"),
        rank=10,
    ),
    Rule(
        name="beam_theory",
        beam_types=("notch",),
        meaning="Fracture mechanics in beam theory (Danielsson and Gustafsson 2015)",
        level="mean",
        evaluate=_beam_theory,
        constants=Timber._fields,
        rank=11,
    ),
    Rule(
        name="eurocode",
        beam_types=("notch",),
        meaning=f"The end-notch rule of EN 1995-1-1:2004, {SECONDARY_SOURCE}",
        level="characteristic",
        evaluate=_eurocode,
        constants=("f_vk", "k_cr"),
        parameters={"f_vk": Parameter("MPa"), "k_cr": Parameter("-")},
        rank=13,
    ),
]
