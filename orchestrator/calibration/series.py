"""The tested series with the stored fields that predict them, and the constants that can be fitted there."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from orchestrator.base.arrays import Floats
from orchestrator.base.errors import InputError, suggestion
from orchestrator.criteria.method import (
    Criterion,
    NeedsSolves,
    Outcome,
    Stressed,
    is_after_cracking,
    shear_capacity_kN,
)
from orchestrator.models.beam.methods import known_parameters, methods_of
from orchestrator.validation.bench import Bench
from orchestrator.validation.specimens import Specimens, cautions
from surrogates.support.spelling import usual_spelling

_STUDY = "calibration"


def _usable(model: str) -> dict[str, Criterion]:
    """Return the criteria that can be tried with other constants on a stored field."""
    criteria = [each for each in methods_of(model).values() if isinstance(each, Criterion)]
    return {each.name: each for each in criteria if not each.further_solves}


def choose_criterion(model: str, name: str | None) -> Criterion:
    usable = _usable(model)
    if name is None:
        return usable.get("pfm") or usable["mean_stress"]
    name = usual_spelling(name, methods_of(model))
    if name in usable:
        return usable[name]
    method = methods_of(model).get(name)
    if method is None:
        raise InputError(f"The model '{model}' has no criterion '{name}'. {suggestion(name, usable)}")
    if is_after_cracking(method):
        raise InputError(
            f"{name} cannot be calibrated: its peaks and limits make the fit jump. "
            f"Calibrate one of: {', '.join(usable)}."
        )
    if isinstance(method, Criterion):
        raise InputError(
            f"{name} cannot be calibrated: what it solves follows from the constants, so every trial would "
            f"need new solves. Calibrate one of: {', '.join(usable)}."
        )
    raise InputError(f"{name} is a closed-form rule. Calibrate one of: {', '.join(usable)}.")


def check_constants(tests: Specimens, criterion: Criterion, names: Sequence[str]) -> None:
    own = ", ".join(criterion.constants)
    if not names:
        raise InputError(f"--constants needs one or more of: {own}.")
    free = {name for each in _usable(tests.model).values() for name in each.constants}
    for name in names:
        if name not in known_parameters(tests.model):
            raise InputError(f"The model '{tests.model}' has no constant '{name}'. {suggestion(name, free)}")
        if name not in free:
            raise InputError(
                f"{name} cannot be fitted from stored fields: it would need new solves, or no criterion of a "
                f"solve reads it. Fix it with --set, and choose from: {own}."
            )
        if name not in criterion.constants:
            raise InputError(f"{name} has no effect on {criterion.name}. Choose from: {own}.")
        if names.count(name) > 1:
            raise InputError(f"--constants names {name} twice.")
        if name in tests.frame:
            raise InputError(f"{tests.origin}: {name} is a column, so it cannot be fitted too. Keep one.")


@dataclass(frozen=True)
class SolvedSeries:
    """`table` has a row for each of `states`: series, group, tests and tested_kN, their mean."""

    table: pd.DataFrame
    states: list[Stressed]
    criterion: Criterion
    cautions: Sequence[str] = ()

    def outcomes(self, constants: Mapping[str, float]) -> list[Outcome]:
        outcomes = {}
        # The criteria keep their samples of the last field only.
        for at, state in sorted(enumerate(self.states), key=lambda each: id(each[1].field)):
            beam = replace(state.beam, material={**state.beam.material, **constants})
            try:
                outcomes[at] = self.criterion.evaluate(Stressed(beam, state.field))
            except NeedsSolves:
                raise InputError(
                    "short_path = initial_crack would need new solves in every trial. Choose another."
                ) from None
        return [outcomes[at] for at in range(len(self.states))]

    def predict(self, constants: Mapping[str, float]) -> Floats:
        """Return the shear force of each series in kN, at the hole that cracks."""
        outcomes, forces = self.outcomes(constants), []
        for name, state, outcome in zip(self.table["series"], self.states, outcomes, strict=True):
            force = shear_capacity_kN(state.beam, outcome)
            if math.isnan(force):
                cause = "the hole that cracks has no shear force" if outcome.factor else outcome.note
                raise InputError(f"{self.criterion.name} cannot predict the series {name}: {cause}.")
            forces.append(force)
        return np.array(forces)


def group_labels(tests: Specimens, group: str | None) -> pd.Series:
    """Return what is left out together: by default each series."""
    if group is None:
        return tests.series()
    tests.require(group)
    labels = tests.frame[group]
    if labels.isna().any():
        raise InputError(f"{tests.origin}, line {labels.isna().idxmax()}: {group} has no value.")
    if (split := labels.groupby(tests.series()).nunique() > 1).any():
        raise InputError(f"{tests.origin}: the series {split.idxmax()} has several values of {group}.")
    return labels.astype(str)


def solve_series(bench: Bench, tests: Specimens, criterion: Criterion, groups: pd.Series) -> SolvedSeries:
    """Solve what the store lacks. Every test must have a prediction: none is dropped quietly."""
    results = tests.run(bench, _STUDY, [criterion.name])
    for line, row in results[results[f"V_{criterion.name}_kN"].isna()].iterrows():
        raise InputError(
            f"{tests.origin}, line {line}: {row['message']}. Correct the row, or leave it out with --where."
        )
    rows = pd.DataFrame({"series": tests.series(), "group": groups, "load": tests.frame[tests.loads[0]]})
    table = (
        rows.assign(position=range(len(rows)), load=rows["load"].astype(float))
        .groupby(["series", "group"], sort=False, as_index=False)
        .agg(tests=("load", "size"), tested_kN=("load", "mean"), position=("position", "first"))
    )
    states = bench.states()
    chosen = [states[position] for position in table.pop("position")]
    return SolvedSeries(table, chosen, criterion, cautions(tests, bench.last, [criterion.name]))
