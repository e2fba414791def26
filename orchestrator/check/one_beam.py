"""The check of one beam, and its result."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from orchestrator.base.errors import InvalidCase
from orchestrator.charts import style
from orchestrator.check.checks.assessment import Assessment, assess
from orchestrator.check.checks.result import DesignCheck, most_used
from orchestrator.check.input.build import design_beam
from orchestrator.check.input.design_beam import DesignBeam, DesignHole
from orchestrator.check.input.schema import BeamFile
from orchestrator.check.output.folder import OutputFolder
from orchestrator.check.output.record import as_json
from orchestrator.check.output.sheet import as_fragment, as_html, draw_places
from orchestrator.check.output.text import as_text
from orchestrator.check.questions import Answer

if TYPE_CHECKING:
    import pandas as pd

Question = Callable[[DesignBeam, DesignHole], Answer]


@dataclass(repr=False)
class CheckResult:
    """The design check of one beam. `source` is its beam file, if it has one, and `files` were written."""

    assessment: Assessment
    answers: list[Answer]
    source: Path | None
    files: list[Path] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # about files that could not be renewed

    @property
    def passed(self) -> bool:
        """True only if every check of the chosen code was made and holds, and no unit is in doubt."""
        return self.assessment.status == "holds"

    @property
    def verdict(self) -> str:
        return self.assessment.verdict

    @property
    def notes(self) -> list[str]:
        return self.assessment.notes

    @property
    def utilisation(self) -> float | None:
        """The largest of the strength checks. A beam can fail below 1, on a geometric limit: see `passed`."""
        return self._governing[1].utilisation if self._governing else None

    @property
    def governing(self) -> str | None:
        """The check that has this utilisation, such as "Hole 1: Tension across the grain"."""
        if self._governing is None:
            return None
        part, check = self._governing
        return f"{part}: {check.title}"

    @property
    def combination(self) -> str | None:
        """The combination of characteristic loads that gives this utilisation."""
        if self._governing and (combination := self._governing[1].combination):
            return combination.name
        return None

    @cached_property
    def _governing(self) -> tuple[str, DesignCheck] | None:
        worst = most_used(self.assessment.all_checks)
        for part, checks in self.assessment.checks.items():
            for check in checks:
                if check is worst:
                    return part, check
        return None

    @property
    def checks(self) -> "pd.DataFrame":
        """A row for each check, with the keys of the JSON's `checks` but for `steps`."""
        import pandas as pd

        table = pd.DataFrame(self.record["checks"]).drop(columns="steps")
        return table.astype({"utilisation": float, "value": float, "bound": float})

    @property
    def json(self) -> str:
        return as_json(self.assessment, self.answers)

    @cached_property
    def record(self) -> dict[str, Any]:
        """The JSON as a dict."""
        return dict(json.loads(self.json))

    @cached_property
    def sheet(self) -> str:
        """The calculation sheet, as the text of an HTML file."""
        return as_html(self.assessment, self.answers, self.source.name if self.source else None)

    @property
    def text(self) -> str:
        """What the command prints."""
        return as_text(self.assessment, self.answers)

    def __repr__(self) -> str:
        if self.utilisation is None:
            return f"<CheckResult: {self.verdict}>"
        return f"<CheckResult: {self.verdict} Utilisation {self.utilisation:.3f} ({self.governing})>"

    def _repr_html_(self) -> str:
        return as_fragment(self.assessment, self.answers)


def check_file(
    file: BeamFile, source: Path | None, questions: list[Question], hole: int | None = None
) -> CheckResult:
    """Check a beam, and ask the questions of each hole or of one. Raise InvalidCase if it cannot be built."""
    beam = design_beam(file)
    assessment = assess(beam)
    holes = [each for each in beam.holes if hole in (None, each.number)]
    if not holes and (questions or hole is not None):
        raise InvalidCase(f"there is no hole {1 if hole is None else hole}; the file has {len(beam.holes)}")
    return CheckResult(assessment, [question(beam, each) for each in holes for question in questions], source)


def write_sheet(result: CheckResult, folder: OutputFolder, stem: str) -> None:
    """Write the sheet, the JSON and the charts, and name them in the result."""
    # Not `result.sheet`, which would keep every sheet of a schedule in memory.
    sheet = as_html(result.assessment, result.answers, result.source.name if result.source else None)
    written, held = len(folder.files), len(folder.held)
    folder.write_text(f"{stem}.html", sheet)
    folder.write_text(f"{stem}.json", result.json)
    for answer in result.answers:
        if answer.places:
            chart = draw_places(answer.places, answer.hole)
            folder.write(f"{stem}-where-{answer.hole.number}.png", partial(style.save, chart))
    result.files, result.problems = folder.files[written:], list(folder.held.values())[held:]
