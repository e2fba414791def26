"""Dimension lines, in mm."""

from collections.abc import Sequence
from itertools import pairwise

from orchestrator.beams.member import Hole, Member
from orchestrator.report.drawing.parts import breadth
from orchestrator.report.svg import Sheet

_ROW, _FIGURE = 20, 36  # pixels: the height of a row of dimensions, and the room for one number


def mm(length: float) -> str:
    return f"{length:.1f}".removesuffix(".0")


def dimensioned_holes(sheet: Sheet, member: Member) -> list[Hole]:
    """Leave out a hole whose numbers would run into those of the one before it."""
    chosen: list[Hole] = []
    for hole in sorted(member.holes, key=lambda hole: hole.position):
        if not chosen or sheet.scale * (hole.position - chosen[-1].position) >= _FIGURE:
            chosen.append(hole)
    return chosen


def chains_below(sheet: Sheet, member: Member) -> float:
    """Draw where things lie along the beam, and return the lowest pixel."""
    bottom = sheet.at(0, -member.section.depth / 2)[1]
    y = bottom + 14
    for chain in _chains(member, dimensioned_holes(sheet, member)):
        y += _ROW
        for start, end in pairwise(chain):
            sheet.dimension((sheet.at(start, 0)[0], y), (sheet.at(end, 0)[0], y), mm(end - start))
        for place in chain:
            x = sheet.at(place, 0)[0]
            sheet.line("axis", (x, bottom), (x, y + 3))
    return y


def _chains(member: Member, holes: Sequence[Hole]) -> list[list[float]]:
    """Return the places that each row of dimensions joins."""
    supports = [support.position for support in member.supports]
    cuts = [hole.position for hole in holes]
    if notch := member.notch:
        cuts += [notch.position, notch.position + notch.taper]
    if member.is_whole_beam:
        loads = [load.position for load in member.statics.points]
        rows = [[supports[0], *cuts], [supports[0], *loads], supports]
    elif supports:
        rows = [[*supports, *cuts], [member.left, member.right]]
    else:
        rows = [[member.left, *cuts, member.right]]
    chains = [sorted(set(row)) for row in rows]
    return [chain for chain in chains if len(chain) > 1]


def hole_length(sheet: Sheet, member: Member, hole: Hole) -> None:
    y = sheet.at(0, member.section.depth / 2)[1] - 9
    left, right = sheet.at(hole.left, hole.offset), sheet.at(hole.right, hole.offset)
    sheet.dimension((left[0], y), (right[0], y), mm(hole.length))
    for edge in (left, right):
        sheet.line("axis", edge, (edge[0], y - 3))


def heights(sheet: Sheet, member: Member, edges: Sequence[float], x: float) -> None:
    """Divide the depth at the heights `edges`, beside the pixel x."""
    top = member.section.depth / 2
    for step, (low, high) in enumerate(pairwise([-top, *edges, top])):
        at = x - 16 * (step % 2)
        sheet.dimension((at, sheet.at(0, low)[1]), (at, sheet.at(0, high)[1]), mm(high - low))


def edges_of(hole: Hole) -> tuple[float, float]:
    return hole.offset - hole.height / 2, hole.offset + hole.height / 2


def heights_of_all(sheet: Sheet, member: Member) -> None:
    """Equal holes share one chain at the right end. Unlike holes each have their own, beside them."""
    at_end = sheet.at(member.right, 0)[0] - 14
    if member.notch:
        heights(sheet, member, [member.notch.depth - member.section.depth / 2], at_end)
    if len({edges_of(hole) for hole in member.holes}) == 1 and not member.notch:
        heights(sheet, member, edges_of(member.holes[0]), at_end)
        return
    for hole in dimensioned_holes(sheet, member):
        heights(sheet, member, edges_of(hole), sheet.at(hole.right, 0)[0] + 36)


def section_sizes(sheet: Sheet, member: Member, middle: float) -> None:
    section, half = member.section, sheet.scale * breadth(member) / 2
    top, bottom = sheet.at(0, section.depth / 2)[1], sheet.at(0, -section.depth / 2)[1]
    sheet.dimension((middle + half + 20, top), (middle + half + 20, bottom), mm(section.depth))
    sheet.dimension((middle - half, top - 10), (middle + half, top - 10), mm(breadth(member)))
    remarks = []
    if section.flanges:
        remarks = [f"web {section.width:.4g} thick", f"flanges {mm(section.flanges.depth)} deep"]
    elif breadth(member) > section.width:
        remarks = [f"timber {mm(section.width)} wide"]
    elif section.cross_layers:
        remarks = [f"cross layers {mm(section.cross_layers)}"]
    for row, remark in enumerate(remarks):
        sheet.text("middle", (middle, bottom + 16 + 14 * row), remark)
