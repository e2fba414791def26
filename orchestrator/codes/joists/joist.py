"""What the closed-form rules for I-joists share: the joist in mm, and a shear capacity as an outcome."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.inputs import Inputs, Parameter
from orchestrator.beams.member import Member, are_alike, least_gap
from orchestrator.criteria.base import Outcome
from orchestrator.criteria.method import Rule
from orchestrator.fem.beam import Beam

SMALL_HOLE = 20.0  # mm; the makers let a hole up to this size sit anywhere in the web


@dataclass(frozen=True, slots=True)
class Joist:
    """A member as the makers' rules see it, in mm. `spacing` is the least clear distance between its holes.

    `to_support` is the least distance from a hole's edge to a reaction; a segment has none.
    """

    depth: float
    flange_depth: float
    web_thickness: float
    hole_length: float
    hole_height: float
    corner_radius: float
    hole_offset: float
    holes: int
    spacing: float
    to_support: float | None

    @property
    def web_depth(self) -> float:
        return self.depth - 2 * self.flange_depth

    @property
    def is_round(self) -> bool:
        return not any(below(2 * self.corner_radius, side) for side in (self.hole_length, self.hole_height))

    @property
    def hole_size(self) -> float:
        """The diameter, or the longer side."""
        return max(self.hole_length, self.hole_height)


def joist_of(member: Member) -> Joist:
    section, holes = member.section, member.holes
    hole = holes[0].untrimmed or holes[0]  # The makers' limits are on the size that is cut.
    if section.flanges is None or not are_alike(holes):
        raise InvalidCase("the rules for I-joists need flanges, and holes of one size and offset")
    to_centres = [abs(each.position - support.position) for each in holes for support in member.supports]
    return Joist(
        depth=section.depth,
        flange_depth=section.flanges.depth,
        web_thickness=section.width,
        hole_length=hole.length,
        hole_height=hole.height,
        corner_radius=hole.radius,
        hole_offset=hole.offset,
        holes=len(holes),
        spacing=least_gap(holes),
        to_support=min(to_centres) - hole.length / 2 if to_centres else None,
    )


def below(value: float, bound: float) -> bool:
    """Tell whether a length is less than its bound by more than rounding."""
    return value < bound * (1 - 1e-7)


def off_centre(joist: Joist) -> Iterator[str]:
    if joist.hole_offset and below(SMALL_HOLE, joist.hole_size):
        yield f"a hole over {SMALL_HOLE:g} mm must be central, but hole_offset = {joist.hole_offset:g} mm"


def limits_note(broken: Iterable[str]) -> list[str]:
    listed = ", ".join(broken)
    return [f"outside the limits: {listed}"] if listed else []


def shear_outcome(beam: Beam, capacity: float, notes: list[str]) -> Outcome:
    """Return the factor at which the largest shear force at any hole reaches `capacity`, in N."""
    member, statics = beam.member, beam.member.statics
    shears = [max(abs(statics.at(x).V) for x in (hole.left, hole.right)) for hole in member.holes]
    shear = max(shears)
    governing = beam.shape.holes[shears.index(shear)].position
    if not shear:
        return Outcome(None, note="; ".join(["no value, because the rule knows only V, which is 0", *notes]))
    ignored = ["N is ignored"] if member.normal_force else []
    return Outcome(capacity / shear, governing, note="; ".join([*notes, *ignored]))


def maker_outcome(
    beam: Beam, inputs: Inputs, reduction: float, notes: list[str], most: float = float("inf")
) -> Outcome:
    """Return the outcome of V_k times `reduction`, but at `most` that many N."""
    whole = inputs.positive("V_k") if inputs.given("V_k") else None
    if reduction <= 0:
        reason = f"the rule leaves no capacity: its reduction factor is {reduction:.3f}"
    elif whole is None:
        reason = (
            "V_k, the maker's characteristic shear capacity without a hole in N, is not given; "
            f"the reduction factor is {reduction:.3f}"
        )
    else:
        doubt = [f"V_k = {whole:g} is read in N, not kN"] if whole < 500 else []
        kind = "characteristic value by the maker's rule as Hermelin 2006 reports it"
        return shear_outcome(beam, min(reduction * whole, most), [*doubt, *notes, kind])
    return Outcome(None, note="; ".join([f"no value, because {reason}", *notes]))


def maker_rule(name: str, evaluate: Callable[[Beam, Inputs], Outcome], rank: int) -> Rule:
    return Rule(
        name=name,
        beam_types=("ijoist",),
        meaning="The maker's rule as Hermelin 2006 reports it; a characteristic value",
        level="characteristic",
        evaluate=evaluate,
        constants=(),
        parameters={"V_k": Parameter("N")},
        needs=("V_k",),
        rank=rank,
    )
