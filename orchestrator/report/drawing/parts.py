"""The timber, the holes, the reinforcement and the supports. The sheet's scale is in pixels per mm."""

from collections.abc import Sequence

from orchestrator.beams.member import Hole, Member, Panels, Point, Section
from orchestrator.beams.rod_geometry import rod_axes
from orchestrator.report.svg import Sheet


def draw_elevation(sheet: Sheet, member: Member, senses: Sequence[int]) -> None:
    """`senses` are the signs of the shear force at the holes. They decide at which corners the rods lie."""
    section, top = member.section, member.section.depth / 2
    sheet.polygon("timber", *(sheet.at(*corner) for corner in _outline(member)))
    if section.flanges:
        for side in (-1, 1):
            inner = side * (top - section.flanges.depth)
            sheet.box("flange", sheet.at(member.left, inner), sheet.at(member.right, side * top))
    for hole in member.holes:
        if panels := hole.panels:
            _around(sheet, "panel filled", panel_centre(hole, panels), panels.length, panels.height)
    for hole, sense in zip(member.holes, senses, strict=True):
        _around(sheet, "hole", (hole.position, hole.offset), hole.length, hole.height, hole.radius)
        for rods in hole.rods:
            for head, tip in rod_axes(hole, rods, section.depth, sense):
                sheet.line("rod", sheet.at(*head), sheet.at(*tip))
    _support_screws(sheet, member)
    sheet.line("axis", sheet.at(member.left, 0), sheet.at(member.right, 0))


def draw_supports(sheet: Sheet, member: Member) -> None:
    """Draw each bearing to scale. Those of a whole beam stand on a triangle."""
    for support in member.supports:
        x, y = sheet.at(support.position, soffit(member, support.position))
        half = sheet.scale * support.bearing_length / 2
        sheet.box("bearing", (x - half, y), (x + half, y + 3))
        if member.is_whole_beam:
            sheet.polygon("hole", (x, y + 3), (x - 6, y + 13), (x + 6, y + 13))


def draw_section(sheet: Sheet, member: Member, middle: float) -> None:
    """Draw the cross-section about the pixel `middle`, level with the elevation."""
    section, top = member.section, member.section.depth / 2

    def strip(style: str, width: float, low: float, high: float) -> None:
        half = sheet.scale * width / 2
        sheet.box(style, (middle - half, sheet.at(0, low)[1]), (middle + half, sheet.at(0, high)[1]))

    for hole in member.holes:
        if panels := hole.panels:
            level, half_height = panel_centre(hole, panels)[1], panels.height / 2
            strip("flange", section.width + 2 * panels.thickness, level - half_height, level + half_height)
    strip("timber", section.width, -top, top)
    if section.cross_layers:
        strip("flange", section.cross_layers, -top, top)
    if flanges := section.flanges:
        strip("flange", flanges.width, top - flanges.depth, top)
        strip("flange", flanges.width, -top, flanges.depth - top)


def breadth(member: Member) -> float:
    """Return the width over everything: flanges and panels included."""
    panels = [hole.panels.thickness for hole in member.holes if hole.panels]
    return max(_timber_width(member.section), member.section.width + 2 * max(panels, default=0.0))


def panel_centre(hole: Hole, panels: Panels) -> Point:
    return panels.centre or (hole.position, hole.offset)


def soffit(member: Member, x: float) -> float:
    """Return y of the lower face at a support."""
    bottom = -member.section.depth / 2
    if member.notch and x <= member.notch.position:
        return bottom + member.notch.depth
    return bottom


def _timber_width(section: Section) -> float:
    return section.flanges.width if section.flanges else section.width


def _outline(member: Member) -> list[Point]:
    top = member.section.depth / 2
    lower = [(member.left, -top)]
    if notch := member.notch:
        level = notch.depth - top
        lower = [(member.left, level), (notch.position, level), (notch.position + notch.taper, -top)]
    return [*lower, (member.right, -top), (member.right, top), (member.left, top)]


def _around(
    sheet: Sheet, style: str, centre: Point, length: float, height: float, radius: float = 0.0
) -> None:
    x, y = centre
    lower_left = sheet.at(x - length / 2, y - height / 2)
    upper_right = sheet.at(x + length / 2, y + height / 2)
    sheet.box(style, lower_left, upper_right, radius * sheet.scale)


def _support_screws(sheet: Sheet, member: Member) -> None:
    screws = member.support_screws
    if screws is None:
        return
    for support in member.supports:
        bottom = soffit(member, support.position)
        for index in range(screws.count):
            x = support.position + (index - (screws.count - 1) / 2) * screws.spacing
            sheet.line("screw", sheet.at(x, bottom), sheet.at(x, bottom + screws.length))
