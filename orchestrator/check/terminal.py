"""The table of utilisations, as plain text."""

import textwrap

from orchestrator.check import words
from orchestrator.check.answers import SCOPE, Answer
from orchestrator.check.assessment import CAUTION, Assessment

_WIDTH = 100
_ROW = "  {:<40} {:<24} {:>11}  {}"


def as_text(assessment: Assessment, answers: list[Answer]) -> str:
    beam = assessment.beam
    title = words.printable(beam.file.title or "")
    lines = [*_wrapped(title), *_wrapped(words.beam_text(beam))]
    lines += _table(assessment)
    if any(check.advice for check in assessment.all_checks):
        lines += ["", words.ADVICE]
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
    headings = {hole.name: f"{hole.name}: {words.hole_text(hole)}" for hole in assessment.beam.holes}
    labels = {each: f"C{number}" for number, each in enumerate(assessment.combinations, 1)}
    second = "Limit or combination" if labels else "Size and limit"
    lines = ["", _ROW.format("Check", second, "Utilisation", "Result")]
    for part, checks in assessment.checks.items():
        lines += _wrapped(headings.get(part, part))
        for check in checks:
            basis = labels[check.combination] if check.combination else words.limit_text(check)
            lines.append(_ROW.format(check.title, basis, words.ratio_text(check), words.status_text(check)))
            if not check.holds:
                lines += _wrapped(check.remark, "      ", "      ")
            lines += _wrapped(words.unchecked_text(check), "      ", "      ")
    if labels:
        lines.append("")
    for combination, label in labels.items():
        lines += _wrapped(f"{label}: {combination.name}; k_mod = {combination.k_mod:g}")
    return lines


def _wrapped(text: str, first: str = "", later: str = "  ") -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False)
