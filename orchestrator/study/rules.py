"""Evaluates a study's rules in closed form between its cases."""

import pandas as pd

from orchestrator.models.interface import RuleValues
from orchestrator.study.cases import with_dependent_inputs
from orchestrator.study.study import Study


def rule_inputs(study: Study) -> list[str]:
    """Return the independent inputs that vary and that reach the model."""
    return [name for name in study.varied if name in study.given.feeding]


def rules_at(study: Study, results: pd.DataFrame, points: pd.DataFrame) -> dict[str, RuleValues]:
    """`points` holds the `rule_inputs`. What it lacks is as in the first case."""
    first = results[study.inputs].iloc[[0] * len(points)].reset_index(drop=True)
    cases = with_dependent_inputs(study, first.assign(**points.reset_index(drop=True)))
    return study.model.rule_values(cases, study.given)
