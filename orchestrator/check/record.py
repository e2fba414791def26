"""A check as versioned JSON. Values are unrounded, in mm, N and MPa."""

import json
from importlib.metadata import version
from typing import Any

from orchestrator.check.answers import Answer
from orchestrator.check.assessment import CAUTION, Assessment
from orchestrator.check.design_beam import DesignHole
from orchestrator.check.result import DesignCheck
from orchestrator.codes.equation import Step

FORMAT = 1


def as_json(assessment: Assessment, answers: list[Answer]) -> str:
    beam = assessment.beam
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
        "reactions": beam.statics.reactions if beam.statics else None,
        "forces": [_forces(hole) for hole in beam.holes],
        "checks": [_check(part, check) for part, checks in assessment.checks.items() for check in checks],
        "answers": [
            {"question": answer.question, "part": answer.hole.name, "text": answer.text, **answer.data}
            for answer in answers
        ],
    }
    return json.dumps(record, indent=2, allow_nan=False) + "\n"


def _forces(hole: DesignHole) -> dict[str, Any]:
    sections = {"left": hole.at_left, "centre": hole.at_centre, "right": hole.at_right}
    places = {place: {"V": forces.V, "M": forces.M} for place, forces in sections.items()}
    return {"part": hole.name, "N": hole.N, **places}


def _check(part: str, check: DesignCheck) -> dict[str, Any]:
    names = ("key", "title", "status", "utilisation", "value", "bound", "remark", "advice", "unchecked")
    return {
        "part": part,
        **{name: getattr(check, name) for name in names},
        "steps": [*map(_step, check.steps)],
    }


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
