"""The loads by a study's rules in closed form, for cases that are not those of the study."""

from dataclasses import replace

import numpy as np
import pandas as pd

from orchestrator.models.beam import columns
from orchestrator.models.beam.cases import read_cases
from orchestrator.models.beam.results import capacity_columns
from orchestrator.models.beam.setup import BeamSetup
from orchestrator.models.interface import Given, RuleValues


def rule_values(setup: BeamSetup, cases: pd.DataFrame, given: Given) -> dict[str, RuleValues]:
    read = read_cases(replace(setup, methods=[*setup.rules]), cases, {}, given)
    found = {}
    for name, outcomes in read.by_rule.items():
        within_limits = np.zeros(len(cases), dtype=bool)
        for index in read.beams:
            within_limits[index] = not outcomes[index].outside_limits
        values = capacity_columns(name, len(cases), read.beams, outcomes)
        for quantity in columns.LOADS:
            column = columns.column(quantity, name)
            found[column] = RuleValues(values[column], within_limits)
    return found
