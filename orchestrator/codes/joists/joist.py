"""What the closed-form rules for I-joists share: the joist in mm, and a shear capacity as an outcome."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.inputs import Inputs
from orchestrator.beams.member import Hole, gap_beside
from orchestrator.criteria.method import Outcome
from orchestrator.fem.beam import ModelledBeam
from surrogates.support.limits import below


@dataclass(frozen=True, slots=True)
class Joist:
    """A member as the makers' rules see it, with one hole or a row of equal holes. Lengths are in mm.

    `spacing` is the least clear distance to another hole, and `to_support` that from the hole's edge to a
    reaction; a segment has none. `neighbours` are all other holes, if they can differ from this one.
    """

    depth: float
    flange_depth: float
    web_thickness: float
    hole: Hole
    holes: int
    spacing: float
    to_support: float | None
    neighbours: tuple[Hole, ...]

    @property
    def web_depth(self) -> float:
        return self.depth - 2 * self.flange_depth

    @property
    def is_round(self) -> bool:
        return not any(below(2 * self.hole.radius, side) for side in (self.hole.length, self.hole.height))

    @property
    def hole_size(self) -> float:
        """The diameter, or the longer side."""
        return max(self.hole.length, self.hole.height)


def joist_of(beam: ModelledBeam) -> Joist:
    member, section = beam.member, beam.member.section
    holes = [member.holes[index] for index in beam.judged_holes]
    hole = holes[0].untrimmed or holes[0]  # The makers' limits are on the size that is cut.
    if section.flanges is None:
        raise InvalidCase("the rules for I-joists need flanges")
    to_centres = [abs(each.position - support.position) for each in holes for support in member.supports]
    return Joist(
        depth=section.depth,
        flange_depth=section.flanges.depth,
        web_thickness=section.width,
        hole=replace(hole, position=holes[0].position),
        holes=len(member.holes),
        spacing=min(gap_beside(member.holes, index) for index in beam.judged_holes),
        to_support=min(to_centres) - hole.length / 2 if to_centres else None,
        neighbours=tuple(each for each in member.holes if each not in holes),
    )


def at_weakest_hole(
    evaluate: Callable[[ModelledBeam, Inputs], Outcome], beam: ModelledBeam, inputs: Inputs
) -> Outcome:
    """Apply a rule for equal holes to a beam whose holes may differ. Every hole's notes are passed on."""
    if beam.focus is not None or not beam.shape.windows:
        return evaluate(beam, inputs)
    member = beam.member
    outcomes = [evaluate(beam.at_hole(index), inputs) for index in beam.judged_holes]
    holes_by_note: dict[str, list[str]] = {}
    for index, outcome in enumerate(outcomes):
        holes_by_note.setdefault(outcome.note, []).append(str(beam.hole_number(index)))
    note = "; ".join(
        f"at hole {', '.join(numbers)}: {note}" for note, numbers in holes_by_note.items() if note
    )
    # A hole without shear cannot govern. Any other that has no value leaves the beam without one.
    loaded = [each for each, hole in zip(outcomes, member.holes, strict=True) if member.largest_shear(hole)]
    weakest = min(loaded, key=lambda outcome: outcome.factor or 0.0, default=Outcome(None))
    return weakest._replace(note=note)


def limits_note(broken: Iterable[str]) -> list[str]:
    listed = ", ".join(broken)
    return [f"outside the limits: {listed}"] if listed else []


def shear_outcome(beam: ModelledBeam, capacity: float, notes: list[str]) -> Outcome:
    """Return the factor at which the largest shear force at any hole reaches `capacity`, in N."""
    shears = [beam.member.largest_shear(beam.member.holes[index]) for index in beam.judged_holes]
    shear = max(shears)
    governing = beam.shape.holes[beam.judged_holes[shears.index(shear)]].position
    if not shear:
        return Outcome(None, note="; ".join(["no value, because the rule knows only V, which is 0", *notes]))
    ignored = ["N is ignored"] if beam.member.normal_force else []
    return Outcome(capacity / shear, governing, note="; ".join([*notes, *ignored]))
