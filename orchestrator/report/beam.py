"""The beam of one case in the report: its drawing, and the same in words."""

from markupsafe import Markup

from orchestrator.beams.holes import FILM
from orchestrator.beams.member import Hole, Member, least_gap
from orchestrator.fem.beam import Beam
from orchestrator.fem.shape import Shape
from orchestrator.report.drawing import views
from orchestrator.report.drawing.dimensions import mm
from orchestrator.report.svg import Sheet


def draw_beam(beam: Beam) -> Markup:
    senses, symbol = beam.loading.senses[: len(beam.member.holes)], "" if beam.loading.forces_given else "P"
    names = [str(hole.number) for hole in beam.member.holes] if beam.shape.windows else []
    return views.draw_beam(beam.member, describe(beam), senses=senses, hole_names=names, load_symbol=symbol)


def describe(beam: Beam) -> str:
    """Return the opening, the reinforcement and the load in words."""
    member = beam.member
    if beam.shape.windows:
        return f"{_each_hole(beam)} {_load(beam)}"
    words = [f"End notch {mm(member.notch.depth)} mm deep"] if member.notch else _row_of_holes(member.holes)
    if _has_film(beam.shape):
        words.append("as meshed, with a film of web left where it touches a flange")
    return f"{', '.join([*words, *_reinforcement(member, member.holes)])}. {_load(beam)}"


def draw_reinforcement(sheet: Sheet, shape: Shape) -> None:
    """Mark the reinforcement, as it is meshed, on a picture of the stresses."""
    for panel in shape.panels:
        sheet.box("panel", sheet.at(panel.left, panel.layer.bottom), sheet.at(panel.right, panel.layer.top))
    for rod in shape.rods:
        sheet.line("rod", sheet.at(*rod.start), sheet.at(*rod.end))


def _each_hole(beam: Beam) -> str:
    sentences = []
    for hole in sorted(beam.member.holes, key=lambda each: each.number):
        words = [*_row_of_holes((hole,), f"Hole {hole.number}"), *_reinforcement(beam.member, (hole,))]
        sentences.append(f"{', '.join(words)}.")
    if _has_film(beam.shape):
        sentences.append("A hole that touches a flange is meshed with a film of web between them.")
    return " ".join(sentences)


def _row_of_holes(holes: tuple[Hole, ...], name: str = "Hole") -> list[str]:
    hole, count = holes[0], len(holes)
    if hole.half_flat_x or hole.half_flat_y:
        corners = "sharp corners" if hole.sharp else f"corner radius {mm(hole.radius)} mm"
        size = f"{mm(hole.length)} \N{MULTIPLICATION SIGN} {mm(hole.height)} mm with {corners}"
    else:
        size = f"diameter {mm(hole.height)} mm"
    words = [f"{name} of {size}"]
    if count > 1:
        words = [f"{count} holes of {size}", f"{mm(least_gap(holes))} mm clear between them"]
    if hole.offset:
        words.append(f"centre {mm(abs(hole.offset))} mm {'above' if hole.offset > 0 else 'below'} mid-depth")
    return words


def _has_film(shape: Shape) -> bool:
    return any(shape.ligament(hole, side) < 1.01 * FILM for hole in shape.holes for side in (1, -1))


def _reinforcement(member: Member, holes: tuple[Hole, ...]) -> list[str]:
    if member.section.cross_layers:
        return [f"cross layers of {member.section.cross_layers:.4g} mm together"]
    for hole in holes:
        if hole.rods:
            return [f"rods as drawn, {hole.rods[0].count} across the width"]
        if hole.panels:
            return [f"a panel of {hole.panels.thickness:.4g} mm on each face"]
    return []


def _load(beam: Beam) -> str:
    member = beam.member
    if member.supports:
        lengths = {each.bearing_length for each in member.supports}
        lengths |= {each.bearing_length for each in member.statics.points}
        return f"Forces are spread over {' or '.join(mm(length) for length in sorted(lengths))} mm."
    N, V, M = beam.loading.load
    if beam.loading.forces_given:
        forces = f"N = {N / 1e3:.5g} kN, V = {V / 1e3:.5g} kN and M = {M * beam.depth / 1e6:.5g} kNm"
    else:
        forces = f"M = {M:.4g} V \N{MIDDLE DOT} depth"
        if N:
            forces += f" and N = {N:.4g} V"
    middle = "the hole's centre" if len(member.holes) == 1 else "the middle of the row"
    forces = forces.replace("-", "\N{MINUS SIGN}")
    return f"A segment of a beam, with {forces} at {middle}."
