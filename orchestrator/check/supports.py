"""The supports and the two ends of a beam file's beam, from `span` or from [[support]]."""

from itertools import pairwise

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.member import Member, Section, SupportScrews
from orchestrator.beams.statics import Support, check_supports
from orchestrator.check.schema import BeamFile
from surrogates.support.limits import below

_OVERHANGS = ("overhang", "overhang_left", "overhang_right")


def bare_member(file: BeamFile) -> Member:
    """Return the beam without holes and loads. Its supports are sorted from the left."""
    section = Section(file.depth, file.width, cross_layers=file.clt.across if file.clt else 0.0)
    if file.span is None and not file.support:
        needy = file.given("bearing_length", *_OVERHANGS)
        if file.load:
            needy.append("[[load]]")
        if file.self_weight:
            needy.append("self_weight")
        if needy:
            raise InvalidCase(f"{needy[0]} is given, so add span or [[support]]")
        return Member(section, 0.0, 0.0)
    supports = _supports(file)
    for left, right in pairwise(supports):
        _check_span(left, right, file.depth)
    first, last = supports[0], supports[-1]
    left_end = first.position - _overhang(file, "overhang_left", first)
    right_end = last.position + _overhang(file, "overhang_right", last)
    return Member(section, left_end, right_end, supports, support_screws=_support_screws(file))


def _supports(file: BeamFile) -> tuple[Support, ...]:
    if file.span is not None:
        if file.support:
            raise InvalidCase("span and [[support]] are both given; give one or the other")
        if file.bearing_length is None:
            raise InvalidCase("span is given, so add bearing_length")
        return Support(0.0, file.bearing_length), Support(file.span, file.bearing_length)
    supports = []
    for number, table in enumerate(file.support, 1):
        bearing_length = table.bearing_length or file.bearing_length
        if bearing_length is None:
            raise InvalidCase(f"'support.{number}': add bearing_length, here or for the whole beam")
        supports.append(Support(table.position, bearing_length))
    check_supports(tuple(supports))
    return tuple(sorted(supports, key=lambda support: support.position))


def _check_span(left: Support, right: Support, depth: float) -> None:
    span = right.position - left.position
    if below(span, 2 * depth):
        raise InvalidCase(f"span {span:g} is less than two depths; lengths are in mm")
    longer = max(left.bearing_length, right.bearing_length)
    if longer >= span:
        raise InvalidCase(f"bearing_length {longer:g} is not less than the span")


def _overhang(file: BeamFile, own_key: str, support: Support) -> float:
    least = support.bearing_length / 2
    keys = file.given(own_key, "overhang")
    if not keys:
        return least
    overhang = float(getattr(file, keys[0]))
    if below(overhang, least):
        raise InvalidCase(f"{keys[0]} {overhang:g} is less than half the bearing_length, {least:g}")
    return overhang


def _support_screws(file: BeamFile) -> SupportScrews | None:
    screws = file.bearing_screws
    if screws is None:
        return None
    return SupportScrews(screws.length, screws.count_along, screws.spacing or 0.0)
