"""A check in words: the table for the terminal, and the wording that it shares with the calculation sheet."""

import textwrap
from itertools import pairwise

from orchestrator.check.checks.assessment import CAUTION, Assessment
from orchestrator.check.checks.result import DesignCheck
from orchestrator.check.input.design_beam import DesignBeam, DesignHole
from orchestrator.check.questions import SCOPE, Answer
from surrogates.support.messages import printable

ADVICE = "Rows marked as advice are not known to belong to the chosen code, and have no part in the verdict."


_WIDTH = 100
_ROW = "  {:<40} {:<24} {:>11}  {}"


def as_text(assessment: Assessment, answers: list[Answer]) -> str:
    beam = assessment.beam
    title = printable(beam.file.title or "")
    lines = [*_wrapped(title), *_wrapped(beam_text(beam))]
    lines += _table(assessment)
    if any(check.advice for check in assessment.all_checks):
        lines += ["", ADVICE]
    lines.append("")
    for answer in answers:
        lines += _wrapped(f"{answer.hole.name}: {answer.text}")
    if answers:
        lines += [*_wrapped(SCOPE), ""]
    for note in (*assessment.notes, CAUTION):
        lines += _wrapped(note, "- ")
    return "\n".join([*lines, "", assessment.verdict])


def _table(assessment: Assessment) -> list[str]:
    """The names of combinations are long, so the table has a label for each, and the names follow it."""
    headings = {hole.name: f"{hole.name}: {hole_text(hole)}" for hole in assessment.beam.holes}
    labels = {each: f"C{number}" for number, each in enumerate(assessment.combinations, 1)}
    second = "Limit or combination" if labels else "Size and limit"
    lines = ["", _ROW.format("Check", second, "Utilisation", "Result")]
    for part, checks in assessment.checks.items():
        lines += _wrapped(headings.get(part, part))
        for check in checks:
            basis = labels[check.combination] if check.combination else limit_text(check)
            lines.append(_ROW.format(check.title, basis, ratio_text(check), status_text(check)))
            if not check.holds:
                lines += _wrapped(check.remark, "      ", "      ")
            lines += _wrapped(unchecked_text(check), "      ", "      ")
    if labels:
        lines.append("")
    for combination, label in labels.items():
        lines += _wrapped(f"{label}: {combination.name}; k_mod = {combination.k_mod:g}")
    return lines


def _wrapped(text: str, first: str = "", later: str = "  ") -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False)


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
    timber = f"cross-laminated, with the strengths of {file.timber.name}" if file.clt else file.timber.name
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
