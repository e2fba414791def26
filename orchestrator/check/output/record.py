"""A check as versioned JSON. Values are unrounded, in mm, N and MPa."""

import json
from importlib.metadata import version
from typing import Any

from orchestrator.check.checks.assessment import CAUTION, Assessment
from orchestrator.check.checks.result import DesignCheck
from orchestrator.check.combinations import Combination
from orchestrator.check.input.design_beam import DesignBeam, DesignHole
from orchestrator.check.questions import Answer
from orchestrator.codes.equation import Step

FORMAT = 1


def as_json(assessment: Assessment, answers: list[Answer]) -> str:
    beam = assessment.beam
    least, largest = beam.reactions
    record = {
        "format": FORMAT,
        "holebeam": version("holebeam"),
        "passed": assessment.status == "holds",
        "status": assessment.status,
        "verdict": assessment.verdict,
        "caution": CAUTION,
        "notes": assessment.notes,
        "code": beam.code.title,
        "input": beam.file.model_dump(exclude_unset=True),
        "constants": beam.constants,
        "reactions": largest or None,
        "forces": [_forces(*assessment.at_worst(hole)) for hole in beam.holes],
        "checks": [
            _check(beam, part, check) for part, checks in assessment.checks.items() for check in checks
        ],
        "answers": [
            {"question": answer.question, "part": answer.hole.name, "text": answer.text, **answer.data}
            for answer in answers
        ],
    }
    if beam.combinations:
        record["least_reactions"] = least
        record["combinations"] = [
            {"name": each.name, "k_mod": each.k_mod, "reactions": each.statics.reactions}
            for each in assessment.combinations
        ]
    return json.dumps(record, indent=2, allow_nan=False) + "\n"


def _forces(hole: DesignHole, combination: Combination | None) -> dict[str, Any]:
    sections = {"left": hole.at_left, "centre": hole.at_centre, "right": hole.at_right}
    places = {place: {"V": forces.V, "M": forces.M} for place, forces in sections.items()}
    record = {"part": hole.name, "N": hole.N, **places}
    if combination:
        record["combination"] = combination.name
    return record


def _check(beam: DesignBeam, part: str, check: DesignCheck) -> dict[str, Any]:
    names = ("key", "title", "status", "utilisation", "value", "bound", "remark", "advice", "unchecked")
    record = {"part": part, **{name: getattr(check, name) for name in names}}
    if beam.combinations:
        record["combination"] = check.combination.name if check.combination else None
    return record | {"steps": [*map(_step, check.steps)]}


def _step(step: Step) -> dict[str, Any]:
    return {
        "symbol": step.symbol,
        "case": step.case,
        "formula": step.equation.text,
        "inputs": step.inputs,
        "value": step.value,
        "unit": step.equation.unit,
        "source": step.equation.source,
    }
