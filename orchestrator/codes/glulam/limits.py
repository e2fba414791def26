"""The sizes of a hole as the rules name them, and the kinds of limit on them (Graz thesis, table 2.1).

l_A is the clear distance from the hole to the face of the nearer bearing, l_v that to the nearer end of the
beam, and l_z that to the next hole.
"""

from functools import partial
from typing import NamedTuple

from orchestrator.beams.member import Hole, Section
from orchestrator.codes.equation import Equation, Working, graz
from surrogates.support.limits import above, below


def chords(section: Section, hole: Hole) -> tuple[float, float]:
    """Return the depth of the timber above the hole and below it."""
    each = (section.depth - hole.height) / 2
    return each - hole.offset, each + hole.offset


def hole_working(section: Section, hole: Hole) -> Working:
    """Start a calculation in the symbols of the Graz thesis, figure 2.2."""
    above, below = chords(section, hole)
    sizes = {"h": section.depth, "b": section.width, "h_ro": above, "h_ru": below}
    return Working(sizes | {"a": hole.length, "h_d": hole.height, "r": hole.radius})


class Limit(NamedTuple):
    """The length `symbol` must be at least, or at most, the value of `bound`."""

    symbol: str
    meaning: str
    is_minimum: bool
    bound: Equation

    def holds(self, value: float, bound: float) -> bool:
        return not below(value, bound) if self.is_minimum else not above(value, bound)


def at_least(symbol: str, meaning: str, text: str, source: str = graz("table 2.1")) -> Limit:
    return Limit(symbol, meaning, True, Equation("minimum", text, "mm", "Least value allowed", source))


def at_most(symbol: str, meaning: str, text: str, source: str = graz("table 2.1")) -> Limit:
    return Limit(symbol, meaning, False, Equation("maximum", text, "mm", "Largest value allowed", source))


hole_height = partial(at_most, "h_d", "hole height")
hole_length = partial(at_most, "a", "hole length")
chord = partial(at_least, "h_r", "timber above and below")
spacing = partial(at_least, "l_z", "distance to the next hole")

SUPPORT = at_least("l_A", "distance to the support", "0.5 * h")
END = at_least("l_v", "distance to the beam end", "h")
CORNER = at_least("r", "corner radius", "15", graz("2-1.1"))
