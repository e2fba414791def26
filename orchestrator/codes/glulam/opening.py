"""The sizes of one hole in a rectangular section, as the rules name them, in mm."""

from orchestrator.beams.member import Hole, Section
from orchestrator.codes.equation import Working


def chords(section: Section, hole: Hole) -> tuple[float, float]:
    """Return the depth of the timber above the hole and below it."""
    each = (section.depth - hole.height) / 2
    return each - hole.offset, each + hole.offset


def hole_working(section: Section, hole: Hole) -> Working:
    """Start a calculation in the symbols of the Graz thesis, figure 2.2."""
    above, below = chords(section, hole)
    sizes = {"h": section.depth, "b": section.width, "h_ro": above, "h_ru": below}
    return Working(sizes | {"a": hole.length, "h_d": hole.height, "r": hole.radius})
