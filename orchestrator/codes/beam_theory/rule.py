"""The beam theory of Danielsson and Gustafsson 2015 as a criterion: the weaker cracking corner of a hole."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from orchestrator.beams.inputs import Inputs
from orchestrator.beams.member import Member, gap_beside
from orchestrator.beams.statics import PointLoad, SectionForces, Support
from orchestrator.codes.beam_theory.chords import chord_height, chord_length, upper_chord_forces
from orchestrator.codes.beam_theory.crack_closure import Timber, closure_work, crack_forces, load_factor
from orchestrator.codes.glulam.opening import chords
from orchestrator.criteria.base import Outcome
from orchestrator.criteria.method import Rule
from orchestrator.fem.beam import Beam
from surrogates.support.limits import TOLERANCE, above, below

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


def _obstacle(beam: Beam) -> str:
    member, depth = beam.member, beam.depth
    gap = min(gap_beside(member.holes, index) for index in beam.judged_holes)
    if below(gap, LEAST_SPACING * depth):
        return f"the theory is for one hole, and these are less than {LEAST_SPACING:g} depths apart"
    forces: list[Support | PointLoad] = [*member.supports, *member.statics.points]
    for hole, force in product([member.holes[index] for index in beam.judged_holes], forces):
        clear = abs(force.position - hole.position) - (hole.length + force.bearing_length) / 2
        if clear < -TOLERANCE * depth:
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


def _evaluate(beam: Beam, inputs: Inputs) -> Outcome:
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
    level="mean",
    evaluate=_evaluate,
    constants=Timber._fields,
    rank=11,
)
METHODS = [RULE]
