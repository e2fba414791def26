"""Wording that the terminal and the calculation sheet share."""

from itertools import pairwise

from orchestrator.check.design_beam import DesignBeam, DesignHole
from orchestrator.check.result import DesignCheck

ADVICE = "Rows marked as advice are not known to belong to the chosen code, and have no part in the verdict."


def printable(text: str) -> str:
    """Keep a user's text from moving the cursor of a terminal."""
    return "".join(each if each.isprintable() else " " for each in text)


def ratio_text(check: DesignCheck) -> str:
    """A utilisation that fails is never rounded down to 1."""
    if check.utilisation is None:
        return ""
    return f"{max(check.utilisation, 1.001) if check.status == 'fails' else check.utilisation:.3f}"


def status_text(check: DesignCheck) -> str:
    if check.advice and check.status == "not checked":
        return "advice: not checked"
    if check.advice:
        return "advice: met" if check.holds else "advice: not met"
    return check.status if check.holds else check.status.upper()


def unchecked_text(check: DesignCheck) -> str:
    return f"Not checked: {check.unchecked}." if check.unchecked else ""


def limit_text(check: DesignCheck) -> str:
    if check.limit is None:
        return ""
    return f"{check.value:.6g} mm, {'min' if check.limit.is_minimum else 'max'} {check.bound:.6g}"


def beam_text(beam: DesignBeam) -> str:
    file = beam.file
    timber = f"cross-laminated, with the strengths of {file.material}" if file.clt else file.material
    spans = [f"{right - left:g}" for left, right in pairwise(beam.member.statics.positions)]
    text = f"{beam.code.title}; {file.width:g} x {file.depth:g} mm {timber}"
    if spans:
        text += f", {'spans' if len(spans) > 1 else 'span'} {' + '.join(spans)} mm"
    loads = "characteristic loads" if file.is_characteristic else f"{file.load_duration} load duration"
    return f"{text}; service class {file.service_class}, {loads}"


def clause_text(beam: DesignBeam, hole: DesignHole) -> str:
    """Name the clause of the chosen code that has the rules for this hole, where we know it."""
    clause = beam.code.reinforced_clause if hole.rods or hole.panels else beam.code.plain_clause
    if not clause or beam.file.clt or (hole.rods and hole.rods.inclined):
        return ""
    return clause


def hole_text(hole: DesignHole) -> str:
    opening, rods, panels = hole.opening, hole.rods, hole.panels
    text = f"{opening.length:g} x {opening.height:g} mm, corner radius {opening.radius:g}"
    text = f"diameter {opening.height:g} mm" if opening.is_round else text
    if hole.table.hole_position is not None:
        text += f", centre at {hole.position:g} mm"
    if opening.offset:
        text += f", {abs(opening.offset):g} mm {'above' if opening.offset > 0 else 'below'} mid-depth"
    if rods:
        kind = f"{'glued' if rods.glued else 'screwed'} {'rods' if rods.count > 1 else 'rod'}"
        size = f"{rods.diameter:g} x {rods.length:g} mm at {rods.angle:g} degrees"
        return f"{text}; on each side {rods.count} {kind} {size}, {rods.distance:g} mm from the edge"
    if panels:
        return f"{text}; on each face a panel {panels.length:g} x {panels.height:g} x {panels.thickness:g} mm"
    return f"{text}; unreinforced"
