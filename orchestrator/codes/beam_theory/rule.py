"""The beam theory of Danielsson and Gustafsson 2015 as a criterion: the weaker cracking corner of a hole."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from orchestrator.beams.beam import Beam
from orchestrator.beams.inputs import Inputs
from orchestrator.codes.beam_theory.chords import chord_height, chord_length, upper_chord_forces
from orchestrator.codes.beam_theory.crack_closure import (
    SectionForces,
    Timber,
    closure_work,
    crack_forces,
    load_factor,
)
from orchestrator.codes.glulam.code_rule import section_forces
from orchestrator.criteria.base import Outcome
from orchestrator.criteria.method import Rule

# In depths. The paper has one hole; this is the least spacing that DIN allows for unreinforced ones.
LEAST_SPACING = 1.5
# The ends of the round-hole test series. Beyond them the theory rises well above the finite element criteria.
LEAST_HEIGHT, MOST_MOMENT_RATIO = 0.2, 5.0
_ROUNDING = 1e-8


class Corner(NamedTuple):
    """The load factor of one corner, and its 45 degree point in the shape's coordinates.

    `closing` tells that eq. 23 has counted as opening a force that presses the crack shut.
    """

    factor: float
    x: float
    y: float
    closing: bool


def corner(beam: Beam, timber: Timber, centre: float, right: int, up: int) -> Corner:
    """Evaluate the right (1) or left (-1), upper (1) or lower (-1) corner of the hole at `centre`.

    The paper treats the upper right one. Mirroring in x turns V, and mirroring in y turns V and M.
    """
    shape, holes, h = beam.shape, beam.shape.holes, beam.depth
    shear, moment = section_forces(beam, centre + right * holes.length / 2)
    whole = SectionForces(_normal_force(beam), right * up * shear, up * moment)
    h1, h2 = (chord_height(shape.ligament(side) * h, holes.radius * h) for side in (up, -up))
    chord = upper_chord_forces(whole, h, h1, h2, chord_length(holes.length * h, h1), timber)
    forces = crack_forces(chord, whole, h, h1)
    work = closure_work(forces, beam.width, h, h1, timber)
    inset = (1 - math.sqrt(0.5)) * holes.radius
    return Corner(
        load_factor(work, timber),
        centre + right * (holes.length / 2 - inset),
        holes.offset + up * (holes.height / 2 - inset),
        closing=forces.N_s < 0 or (forces.M_s < 0 < work.rotation),
    )


def cracking_corners(beam: Beam, timber: Timber) -> list[Corner]:
    """Return the two corners of each hole that the shear force pulls across the grain, the upper first."""
    corners = []
    for centre in beam.shape.holes.centres:
        shear, _ = section_forces(beam, centre)
        corners += [corner(beam, timber, centre, up if shear >= 0 else -up, up) for up in (1, -1)]
    return corners


def _normal_force(beam: Beam) -> float:
    return 0.0 if beam.shape.span else beam.loading.load[0]


def _obstacle(beam: Beam) -> str:
    holes, span = beam.shape.holes, beam.shape.span
    if holes.count > 1 and holes.spacing < LEAST_SPACING * (1 - _ROUNDING):
        return f"the theory is for one hole, and these are less than {LEAST_SPACING:g} depths apart"
    if span:
        reach = (holes.length + span.bearing) / 2 - _ROUNDING
        if any(abs(at - x) < reach for at in (span.left, span.load, span.right) for x in holes.centres):
            return "the theory has no load on the chords, and the load or a support bears on one"
    return ""


def _doubts(beam: Beam, weakest: Corner) -> Iterator[str]:
    holes = beam.shape.holes
    if holes.height < LEAST_HEIGHT * (1 - _ROUNDING):
        yield f"the hole is under {LEAST_HEIGHT:g} depths high, where this theory can be far too high"
    forces = [section_forces(beam, x) for x in holes.centres]
    if any(abs(M) > MOST_MOMENT_RATIO * (1 + _ROUNDING) * abs(V) * beam.depth for V, M in forces):
        yield f"M/(V depth) is over {MOST_MOMENT_RATIO:g}, where this theory can be far too high"
    if _normal_force(beam) or not any(V for V, _ in forces):
        yield "the crack is assumed at the 45 degree point, which tests support only for shear without N"
    if weakest.closing:
        yield "a force that closes the crack is counted as opening it, as in the paper's eq. 23"
    if holes.count > 1:
        yield "each hole is taken alone"


def _evaluate(beam: Beam, inputs: Inputs) -> Outcome:
    timber = Timber(*(inputs.positive(name) for name in Timber._fields))
    if obstacle := _obstacle(beam):
        return Outcome(None, note=f"no value, because {obstacle}")
    corners = cracking_corners(beam, timber)
    least = min(each.factor for each in corners)
    if math.isinf(least):
        return Outcome(None, note="no value, because the load releases no energy at the corners")
    # Pure bending of a central hole gives both corners the same work, but opens only one.
    tied = [each for each in corners if each.factor <= least * (1 + _ROUNDING)]
    weakest = min(tied, key=lambda each: each.closing)
    notes = list(_doubts(beam, weakest))
    return Outcome(least, weakest.x, weakest.y, "; ".join(notes))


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
