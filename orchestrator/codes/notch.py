"""The three closed forms for an end notch on the side of the support, in mm and N.

They are Gustafsson's (1988) equation and the beam theory of Danielsson and Gustafsson 2015 (section 3), both
for a square notch, and the rule of EN 1995-1-1:2004, 6.5.2, from secondary sources and not from the standard.
"""

import math
from dataclasses import dataclass

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.beams.member import Member
from orchestrator.beams.statics import SectionForces
from orchestrator.codes.beam_theory import Timber, closure_work, crack_forces, load_factor
from orchestrator.criteria.method import SECONDARY_SOURCE, Outcome, Rule
from orchestrator.fem.beam import ModelledBeam
from surrogates.support.limits import above, below


@dataclass(frozen=True, slots=True)
class NotchedSection:
    """`remaining` is the depth left at the support, and `distance` runs from the reaction to the corner."""

    depth: float
    width: float
    remaining: float
    distance: float

    @property
    def alpha(self) -> float:
        return self.remaining / self.depth

    @property
    def beta(self) -> float:
        return self.distance / self.depth


def gustafsson_capacity(notch: NotchedSection, E_x: float, G_xy: float, G_c: float) -> float:
    """Eq. 26 of Danielsson and Gustafsson 2015: the mean shear force in N at cracking.

    The moduli are in MPa, and G_c is the fracture energy of mode I in N/mm.
    """
    alpha = notch.alpha
    shear = math.sqrt(0.6 * (alpha - alpha**2) / G_xy)
    bending = notch.beta * math.sqrt(6 * (1 / alpha - alpha**2) / E_x)
    return notch.width * notch.remaining * math.sqrt(G_c / notch.depth) / (shear + bending)


# Chord heights added to the lever arm: half of what the paper adds to a chord with two clamped ends.
# The paper does not print the length that it used for a notch.
CLAMPING = 0.25


def beam_theory_capacity(notch: NotchedSection, timber: Timber, exponent: float = 0.5) -> float:
    """Return the mean shear force in N at cracking. The one chord carries all of V and M at the corner.

    The paper has `exponent` 0.5 for holes, and 1 with G_IIc = G_Ic where it compares with eq. 26.
    """
    unit = SectionForces(0.0, 1.0, notch.distance + CLAMPING * notch.remaining)
    forces = crack_forces(unit, unit, notch.depth, notch.remaining)
    work = closure_work(forces, notch.width, notch.depth, notch.remaining, timber)
    return load_factor(work, timber, exponent)


K_N_GLULAM = 6.5  # sqrt(mm)


def notch_factor(notch: NotchedSection, slope: float = 0.0, k_n: float = K_N_GLULAM) -> float:
    """Return k_v. `slope` is i, the length of the taper over the height of the notch; 0 is square."""
    alpha, root = notch.alpha, math.sqrt(notch.depth)
    shape = math.sqrt(alpha * (1 - alpha)) + 0.8 * notch.beta * math.sqrt(1 / alpha - alpha**2)
    return min(1.0, k_n * (1 + 1.1 * slope**1.5 / root) / (root * shape))


def eurocode_capacity(
    notch: NotchedSection, f_vk: float, k_cr: float, slope: float = 0.0, k_n: float = K_N_GLULAM
) -> float:
    """Return the characteristic shear force in N at which 1.5 V / (k_cr b h_ef) = k_v f_vk, with f_vk in MPa.

    The crack factor k_cr is a national choice, so it has no default here.
    """
    if k_cr > 1:
        raise InvalidCase(f"k_cr cannot be more than 1, but is {k_cr:g}")
    return notch_factor(notch, slope, k_n) * f_vk * k_cr * notch.width * notch.remaining / 1.5


# Beyond this share of the depth left, the beam theory gives far more than Gustafsson's equation.
_DEEPEST_CHORD = 0.6
# Nearer to the reaction than this many depths, the finite elements give far less than a beam theory.
_NEAREST_SUPPORT = 0.5


def _notch(member: Member) -> NotchedSection:
    section, notch, (support,) = member.section, member.notch, member.supports
    assert notch is not None
    remaining, distance = section.depth - notch.depth, notch.position - support.position
    return NotchedSection(section.depth, section.width, remaining, distance)


def _at_corner(capacity: float, beam: ModelledBeam, note: str) -> Outcome:
    (corner,) = beam.shape.stress_raisers
    return Outcome(capacity, corner.position, corner.offset, note)


def _for_square_notch(capacity: float, beam: ModelledBeam, *doubts: str) -> Outcome:
    notes, member = list(doubts), beam.member
    if member.notch and member.notch.taper:
        notes.append("the taper is ignored")
    if below(_notch(member).distance, _NEAREST_SUPPORT * beam.depth):
        notes.append("this close to the support, the finite elements give much less")
    return _at_corner(capacity, beam, ", and ".join(notes))._replace(outside_limits=bool(notes))


def _gustafsson(beam: ModelledBeam, inputs: Inputs) -> Outcome:
    constants = (inputs.positive(name) for name in ("E_x", "G_xy", "G_Ic"))
    return _for_square_notch(gustafsson_capacity(_notch(beam.member), *constants), beam)


def _beam_theory(beam: ModelledBeam, inputs: Inputs) -> Outcome:
    notch, timber = _notch(beam.member), Timber(*(inputs.positive(name) for name in Timber._fields))
    doubts = ["too high for so shallow a notch"] if above(notch.alpha, _DEEPEST_CHORD) else []
    return _for_square_notch(beam_theory_capacity(notch, timber), beam, *doubts)


def _eurocode(beam: ModelledBeam, inputs: Inputs) -> Outcome:
    strength, k_cr = inputs.positive("f_vk"), inputs.positive("k_cr")
    slope = inputs.number("notch_slope", 0.0)
    note = "a characteristic value by a rule from a secondary source; check it against the standard in force"
    return _at_corner(eurocode_capacity(_notch(beam.member), strength, k_cr, slope), beam, note)


METHODS = [
    Rule(
        name="gustafsson",
        beam_types=("notch",),
        meaning="Gustafsson's equation for an end notch",
        statistic="mean",
        evaluate=_gustafsson,
        constants=("E_x", "G_xy", "G_Ic"),
        rank=10,
    ),
    Rule(
        name="beam_theory",
        beam_types=("notch",),
        meaning="Fracture mechanics in beam theory (Danielsson and Gustafsson 2015)",
        statistic="mean",
        evaluate=_beam_theory,
        constants=Timber._fields,
        rank=11,
    ),
    Rule(
        name="eurocode",
        beam_types=("notch",),
        meaning=f"The end-notch rule of EN 1995-1-1:2004, {SECONDARY_SOURCE}",
        statistic="characteristic",
        evaluate=_eurocode,
        constants=("f_vk", "k_cr"),
        parameters={"f_vk": Parameter("MPa"), "k_cr": Parameter("-")},
        rank=13,
    ),
]
