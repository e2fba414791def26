"""The result of a schedule: a line for each beam, as a table, as text and as one page."""

import json
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import pandas as pd

from orchestrator.beams.inputs import doubts_in_words
from orchestrator.check.checks.assessment import CAUTION
from orchestrator.check.checks.notes import ADDED, unit_doubts
from orchestrator.check.checks.result import most_used
from orchestrator.check.one_beam import CheckResult
from orchestrator.check.output import text
from orchestrator.check.output.sheet import TEMPLATES
from surrogates.support.messages import printable

INVALID = "invalid"
SCOPE = (
    "Deflection, vibration, buckling and fire are outside the check. Each beam's sheet has its assumptions."
)


class SummaryRow(NamedTuple):
    """`status` is that of the beam's JSON, or INVALID. `message` says why a beam does not pass."""

    beam: str
    status: str
    utilisation: float | None = None
    governing: str | None = None
    combination: str | None = None
    message: str = ""
    sheet: str | None = None


def summary_row(name: str, result: CheckResult, sheet: str | None) -> SummaryRow:
    assessment = result.assessment
    unmet = assessment.unmet
    if doubts := unit_doubts(assessment.beam):
        unmet.append(doubts_in_words(doubts))
    message = f"{result.verdict} {'; '.join(unmet)}".strip()
    return SummaryRow(
        name, assessment.status, result.utilisation, result.governing, result.combination, message, sheet
    )


@dataclass(repr=False)
class ScheduleResult:
    """The check of a schedule. `beams` has the result of each beam that is not invalid, by its name."""

    source: Path
    rows: list[SummaryRow]
    beams: dict[str, CheckResult]
    notes: list[str]
    files: list[Path] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # about files that could not be renewed

    @property
    def passed(self) -> bool:
        """True only if every beam passes."""
        return all(row.status == "holds" for row in self.rows)

    @property
    def verdict(self) -> str:
        found = [row.status for row in self.rows]
        if self.passed:
            return f"Every beam holds, {len(found)} in all."
        counts = [f"{status}: {found.count(status)}" for status in ("fails", "not checked", INVALID)]
        return f"NOT ALL BEAMS PASS: {found.count('holds')} of {len(found)} hold ({', '.join(counts)})."

    @property
    def summary(self) -> pd.DataFrame:
        """The table of summary.csv."""
        return pd.DataFrame(self.rows).astype({"utilisation": float})

    @property
    def record(self) -> dict[str, Any]:
        beams = [row._asdict() for row in self.rows]
        notes = [*self.notes, SCOPE]
        return {"format": 1, "passed": self.passed, "caution": CAUTION, "notes": notes, "beams": beams}

    @property
    def json(self) -> str:
        return json.dumps(self.record, indent=2, allow_nan=False) + "\n"

    def ratio_text(self, row: SummaryRow) -> str:
        worst = most_used(self.beams[row.beam].assessment.all_checks) if row.beam in self.beams else None
        return text.ratio_text(worst) if worst else ""

    @property
    def text(self) -> str:
        """What the command prints."""
        width = min(max(len(row.beam) for row in self.rows), 30)
        form = f"{{:<{max(width, 4)}}}  {{:<11}}  {{:>11}}  {{}}"
        lines = [form.format("Beam", "Result", "Utilisation", "Governing")]
        for row in self.rows:
            status = row.status if row.status == "holds" else row.status.upper()
            lines.append(form.format(row.beam, status, self.ratio_text(row), row.governing or "").rstrip())
            if row.status != "holds" or ADDED in row.message:
                lines.append(f"    {row.message}")
            for answer in self.beams[row.beam].answers if row.beam in self.beams else ():
                lines.append(f"    {answer.hole.name}: {answer.text}")
        lines += ["", *(f"- {note}" for note in (*self.notes, SCOPE, CAUTION)), "", self.verdict]
        return "\n".join(map(printable, lines))

    @property
    def page(self) -> str:
        """The summary as the text of an HTML file."""
        files = [result.assessment.beam.file for result in self.beams.values()]
        heading = {
            key.capitalize(): ", ".join(dict.fromkeys(filter(None, (getattr(file, key) for file in files))))
            for key in ("project", "author", "date")
        }
        return TEMPLATES.get_template("summary.html.j2").render(
            schedule=self,
            heading=heading,
            notes=[*self.notes, SCOPE],
            caution=CAUTION,
            version=version("holebeam"),
            quote=quote,
        )

    def __repr__(self) -> str:
        return f"<ScheduleResult: {self.verdict}>"

    def _repr_html_(self) -> str:
        table = self.summary.drop(columns="sheet").fillna("").to_html(index=False)
        return f"<p><strong>{self.verdict}</strong></p>{table}<p><small>{CAUTION}</small></p>"
