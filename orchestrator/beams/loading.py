"""Reads how a case is loaded: a segment under section forces, or a simply supported beam."""

from dataclasses import dataclass

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.inputs import IncompleteCase, Inputs, Parameter
from orchestrator.beams.shape import Holes, Span, ratio

RATIOS = ("moment_ratio", "normal_ratio")
FORCES = ("N", "V", "M")
SPAN = ("span", "load_position", "hole_position", "bearing_length", "overhang")

PARAMETERS = {
    "moment_ratio": Parameter("-", 0.0),
    "normal_ratio": Parameter("-", 0.0),
    "N": Parameter("N", 0.0),
    "V": Parameter("N", 0.0),
    "M": Parameter("N mm", 0.0),
    "span": Parameter("mm"),
    "load_position": Parameter("mm"),
    "hole_position": Parameter("mm"),
    "bearing_length": Parameter("mm", 50.0),
    "overhang": Parameter("mm"),
}

LONGEST_SPAN = 200  # depths

# A segment's load is (N, V, M / depth) and a whole beam's is (P,), all in N.
Load = tuple[float, ...]


@dataclass(frozen=True, slots=True)
class Loading:
    """The reference load of a case, which the criteria scale, and the stretch of beam that carries it."""

    load: Load
    shear: float  # magnitude of the shear force under `load`, N; the least if the holes differ
    outright: bool  # `load` is the user's own, so its factor is a result
    left: float
    right: float
    reach: float
    span: Span | None = None
    note: str = ""
    sense: int = 1  # -1 where the shear force is negative, as to the right of a point load
    shears: tuple[float, ...] = ()  # in a whole beam, the signed shear force at each hole


def read_loading(inputs: Inputs, depth: float, holes: Holes) -> Loading:
    ratios, forces, span = (inputs.given(*group) for group in (RATIOS, FORCES, SPAN))
    kinds = [group[0] for group in (ratios, forces, span) if group]
    if len(kinds) > 1:
        raise IncompleteCase(
            f"{kinds[0]} and {kinds[1]} are both given; load a case by moment_ratio and normal_ratio, "
            "or by N, V and M, or by span, load_position and hole_position"
        )
    # Danielsson and Gustafsson 2011, sections 4.1 and 4.2, extended to long and several holes.
    reach = ratio(max(0.75, holes.half_extent + 0.5))
    if span:
        return _simply_supported(inputs, depth, holes, reach)
    if forces:
        load = (inputs.number("N"), inputs.number("V"), inputs.number("M") / depth)
        if not any(load):
            raise InvalidCase("N, V and M are all zero")
    elif not ratios and (blank := inputs.blank(*FORCES, *SPAN)):
        raise InvalidCase(f"{blank[0]} has no value")
    else:
        load = (inputs.number("normal_ratio"), 1.0, inputs.number("moment_ratio"))
    end = ratio(reach + 0.75)
    note = "" if load[1] else "V is 0, so the result is the load factor alone"
    return Loading(
        load, abs(load[1]), bool(forces), -end, end, reach, note=note, sense=-1 if load[1] < 0 else 1
    )


def _simply_supported(inputs: Inputs, depth: float, holes: Holes, reach: float) -> Loading:
    span, position = inputs.positive("span"), inputs.number("load_position")
    first = inputs.number("hole_position")
    bearing = inputs.positive("bearing_length")
    overhang = inputs.number("overhang", max(depth, bearing) / 2)
    if not 0 < position < span:
        raise InvalidCase(f"load_position {position:g} is not between the supports, 0 and {span:g}")
    if bearing >= span:
        raise InvalidCase(f"the span of {span:g} mm must be longer than the bearing_length of {bearing:g} mm")
    if bearing < depth / 1000:
        raise InvalidCase(f"bearing_length {bearing:g} must be at least depth / 1000")
    if overhang < bearing / 2:
        raise InvalidCase(f"overhang {overhang:g} is less than half the bearing_length, {bearing / 2:g}")
    if span + 2 * overhang > LONGEST_SPAN * depth:
        raise InvalidCase(f"the beam is more than {LONGEST_SPAN} depths long")
    middle = first - holes.centres[0] * depth
    start, stop = (middle + side * holes.half_extent * depth for side in (-1, 1))
    if start <= 0 or stop >= span:
        raise InvalidCase(
            f"the hole does not fit between the supports: it runs from {start:g} to {stop:g} mm "
            f"on a span of {span:g}"
        )

    def place(x: float) -> float:
        return round((x - middle) / depth, 9) + 0.0

    def shear_at(x: float) -> float:
        left, load, right = (min(max((x - at) / bearing + 0.5, 0.0), 1.0) for at in (0.0, position, span))
        return round(left * (1 - position / span) - load + right * position / span, 12)

    shears = tuple(shear_at(middle + centre * depth) for centre in holes.centres)
    shear = min(shears, key=abs)
    note = ""
    if start < position + bearing / 2 and position - bearing / 2 < stop:
        note = "the load stands over the holes, so V is the shear force at the centre of the one that cracks"
        note += "" if shear else ", and has no value where that is 0"
    supports = Span(place(0), place(span), place(position), ratio(bearing, depth))
    left, right = place(-overhang), place(span + overhang)
    return Loading(
        (1.0,), abs(shear), False, left, right, reach, supports, note, -1 if shear < 0 else 1, shears
    )
