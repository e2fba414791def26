"""The beam theory of Danielsson and Gustafsson 2015 for holes: crack closure, the chords, and the rule.

A crack closes in a thin slice just to the right of an opening, where it parts the upper h1 from the rest
(eq. 3 to 25). The two chords share the section forces by section 2.2. The weaker cracking corner governs.
Units are mm, N and MPa. Tension and sagging are positive, and V = dM/dx. M is about the centroid of the
section that carries it.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from orchestrator.beams.inputs import Inputs
from orchestrator.beams.member import Member, gap_beside
from orchestrator.beams.statics import PointLoad, SectionForces, Support
from orchestrator.codes.glulam.limits import chords
from orchestrator.criteria.method import Outcome, Rule
from orchestrator.fem.beam import ModelledBeam
from surrogates.support.limits import TOLERANCE, above, below


class Timber(NamedTuple):
    """Moduli in MPa and fracture energies in N/mm."""

    E_x: float
    G_xy: float
    G_Ic: float
    G_IIc: float


class CrackForces(NamedTuple):
    """What holds the slice together: V_s along the crack, and N_s and M_s, which open it when positive."""

    V_s: float
    N_s: float
    M_s: float


class ClosureWork(NamedTuple):
    """Work per crack area in N/mm. Only the sum of `sliding` and `rotation` is never negative."""

    sliding: float
    opening: float
    rotation: float


def resultants(whole: SectionForces, h: float, h1: float) -> SectionForces:
    """Eq. 6 to 8: the share of the upper h1 in the stresses of a whole section of depth h."""
    return SectionForces(
        N=(whole.N * h**2 - 6 * whole.M * (h - h1)) * h1 / h**3,
        V=whole.V * h1**2 * (3 * h - 2 * h1) / h**3,
        M=whole.M * h1**3 / h**3,
    )


def crack_forces(chord: SectionForces, whole: SectionForces, h: float, h1: float) -> CrackForces:
    """Eq. 3 to 5: equilibrium of the upper h1, between the chord on its left and the beam on its right."""
    share = resultants(whole, h, h1)
    along = chord.N - share.N
    return CrackForces(V_s=along, N_s=chord.V - share.V, M_s=chord.M - share.M - along * h1 / 2)


def closure_work(forces: CrackForces, b: float, h: float, h1: float, timber: Timber) -> ClosureWork:
    """Eq. 13 to 17 over b dx. C13 has a minus for the plus of eq. 16, as the energy balance requires."""
    rest = h - h1
    c11 = 4 / (timber.E_x * b) * (1 / h1 + 1 / rest)
    c22 = 1 / (timber.G_xy * b) * (1 / h1 + 1 / rest)
    c33 = 12 / (timber.E_x * b) * (1 / h1**3 + 1 / rest**3)
    c13 = 6 / (timber.E_x * b) * (1 / h1**2 - 1 / rest**2)
    return ClosureWork(
        sliding=(c11 * forces.V_s + c13 * forces.M_s) * forces.V_s / (2 * b),
        opening=c22 * forces.N_s**2 / (2 * b),
        rotation=(c13 * forces.V_s + c33 * forces.M_s) * forces.M_s / (2 * b),
    )


def release_rates(work: ClosureWork) -> tuple[float, float]:
    """Eq. 23 and 24: G_I and G_II in N/mm. Negative work is left out, as under eq. 25."""
    return (math.sqrt(work.opening) + math.sqrt(max(work.rotation, 0.0))) ** 2, max(work.sliding, 0.0)


def load_factor(work: ClosureWork, timber: Timber, exponent: float = 0.5) -> float:
    """Eq. 25 with m = n = `exponent`: the factor on the load at which the crack grows, or inf."""
    mode_one, mode_two = release_rates(work)
    used = (mode_one / timber.G_Ic) ** exponent + (mode_two / timber.G_IIc) ** exponent
    return float(used ** (-0.5 / exponent)) if used else math.inf


SHEAR_FACTOR = 5 / 6


def chord_height(clear: float, radius: float) -> float:
    """Eq. 1 and 2: the timber beside the hole, and that up to the crack plane in its rounded corner."""
    return clear + 0.3 * radius


def chord_length(hole_length: float, h1: float) -> float:
    """Section 2.2: L = a + 0.5 h1, where the addition stands for the elastic clamping."""
    return hole_length + 0.5 * h1


def sway_stiffness(height: float, length: float, timber: Timber) -> float:
    """Return shear force per width and sway, in MPa, of a Timoshenko beam whose ends cannot rotate."""
    slenderness = length / height
    return 1 / (slenderness**3 / timber.E_x + slenderness / (SHEAR_FACTOR * timber.G_xy))


def upper_chord_forces(
    whole: SectionForces, h: float, h1: float, h2: float, length: float, timber: Timber
) -> SectionForces:
    """Return the forces at the right end of the upper chord, from those of the whole section there.

    Both end sections stay plane. So the chords sway alike, and at mid-length they bend as one net section.
    """
    upper, lower = (sway_stiffness(height, length, timber) for height in (h1, h2))
    shear = whole.V * upper / (upper + lower)
    y1, y2 = (h - h1) / 2, (h2 - h) / 2
    centroid = (h1 * y1 + h2 * y2) / (h1 + h2)
    inertia = (h1**3 + h2**3) / 12 + h1 * (y1 - centroid) ** 2 + h2 * (y2 - centroid) ** 2
    gradient = (whole.M - whole.V * length / 2 + whole.N * centroid) / inertia
    return SectionForces(
        N=h1 * (whole.N / (h1 + h2) - gradient * (y1 - centroid)),
        V=shear,
        M=gradient * h1**3 / 12 + shear * length / 2,
    )


# In depths. The paper has one hole; this is the least spacing that DIN allows for unreinforced ones.
LEAST_SPACING = 1.5
# The ends of the round-hole test series. Beyond them the theory rises well above the finite element criteria.
LEAST_HEIGHT, MOST_MOMENT_RATIO = 0.2, 5.0


class Corner(NamedTuple):
    """The load factor of one corner, and its 45 degree point in mm from the centre of its hole.

    `closing` tells that eq. 23 has counted as opening a force that presses the crack shut.
    """

    factor: float
    hole: int
    x: float
    y: float
    closing: bool


def corner(member: Member, timber: Timber, index: int, right: int, up: int) -> Corner:
    """Evaluate the right (1) or left (-1), upper (1) or lower (-1) corner of the hole with this index.

    The paper treats the upper right one. Mirroring in x turns V, and mirroring in y turns V and M.
    """
    hole, h = member.holes[index], member.section.depth
    N, V, M = member.statics.at(hole.right if right > 0 else hole.left)
    whole = SectionForces(N, right * up * V, up * M)
    above, below = (chord_height(each, hole.radius) for each in chords(member.section, hole))
    h1, h2 = (above, below) if up > 0 else (below, above)
    chord = upper_chord_forces(whole, h, h1, h2, chord_length(hole.length, h1), timber)
    forces = crack_forces(chord, whole, h, h1)
    work = closure_work(forces, member.section.width, h, h1, timber)
    inset = (1 - math.sqrt(0.5)) * hole.radius
    return Corner(
        load_factor(work, timber),
        index,
        right * (hole.length / 2 - inset),
        up * (hole.height / 2 - inset),
        closing=forces.N_s < 0 or (forces.M_s < 0 < work.rotation),
    )


def cracking_corners(member: Member, timber: Timber) -> list[Corner]:
    """Return the two corners of each hole that the shear force pulls across the grain, the upper first."""
    corners = []
    for index, hole in enumerate(member.holes):
        sense = 1 if member.statics.at(hole.position).V >= 0 else -1
        corners += [corner(member, timber, index, sense * up, up) for up in (1, -1)]
    return corners


def _obstacle(beam: ModelledBeam) -> str:
    member, depth = beam.member, beam.depth
    gap = min(gap_beside(member.holes, index) for index in beam.judged_holes)
    if below(gap, LEAST_SPACING * depth):
        return f"the theory is for one hole, and these are less than {LEAST_SPACING:g} depths apart"
    forces: list[Support | PointLoad] = [*member.supports, *member.statics.points]
    for hole, force in product([member.holes[index] for index in beam.judged_holes], forces):
        if hole.gap_to_bearing(force) < -TOLERANCE * depth:
            return "the theory has no load on the chords, and the load or a support bears on one"
    return ""


def _broken_limits(member: Member) -> Iterator[str]:
    holes, depth, statics = member.holes, member.section.depth, member.statics
    if below(min(hole.height for hole in holes), LEAST_HEIGHT * depth):
        yield f"the hole is under {LEAST_HEIGHT:g} depths high, where this theory can be far too high"
    forces = [statics.at(hole.position) for hole in holes]
    if any(above(abs(each.M), MOST_MOMENT_RATIO * abs(each.V) * depth) for each in forces):
        yield f"M/(V depth) is over {MOST_MOMENT_RATIO:g}, where this theory can be far too high"


def _doubts(member: Member, weakest: Corner) -> Iterator[str]:
    holes = member.holes
    if member.normal_force or not any(member.statics.at(hole.position).V for hole in holes):
        yield "the crack is assumed at the 45 degree point, which tests support only for shear without N"
    if weakest.closing:
        yield "a force that closes the crack is counted as opening it, as in the paper's eq. 23"
    if any(
        line.intensity and line.start < hole.right and hole.left < line.end
        for line, hole in product(member.statics.lines, holes)
    ):
        yield "the line load on the chord over the hole is left out"
    if len(holes) > 1:
        yield "each hole is taken alone"


def _evaluate(beam: ModelledBeam, inputs: Inputs) -> Outcome:
    timber = Timber(*(inputs.positive(name) for name in Timber._fields))
    if obstacle := _obstacle(beam):
        return Outcome(None, note=f"no value, because {obstacle}")
    corners = [each for each in cracking_corners(beam.member, timber) if each.hole in beam.judged_holes]
    least = min(each.factor for each in corners)
    if math.isinf(least):
        return Outcome(None, note="no value, because the load releases no energy at the corners")
    # Pure bending of a central hole gives both corners the same work, but opens only one.
    tied = [each for each in corners if not above(each.factor, least)]
    weakest = min(tied, key=lambda each: each.closing)
    broken = list(_broken_limits(beam.member))
    notes = [*broken, *_doubts(beam.member, weakest)]
    hole = beam.shape.holes[weakest.hole]
    x, y = hole.position + weakest.x / beam.depth, hole.offset + weakest.y / beam.depth
    return Outcome(least, x, y, "; ".join(notes), outside_limits=bool(broken))


RULE = Rule(
    name="beam_theory",
    beam_types=("glulam",),
    meaning="Fracture mechanics in beam theory (Danielsson and Gustafsson 2015)",
    statistic="mean",
    evaluate=_evaluate,
    constants=Timber._fields,
    rank=11,
)
METHODS = [RULE]
