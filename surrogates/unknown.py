"""The column that a fit is solved for, and the others that a study's relations move with it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from surrogates.errors import SurrogateError, suggestion
from surrogates.expression import Expression
from surrogates.fit_record import FitRecord

_NEWTON_STEPS = 30


@dataclass(frozen=True)
class InverseRelation:
    """The relation `result = expression`, read backwards to give the input `name`.

    It is NaN where Newton's method, from `start`, finds no value.
    """

    result: str
    expression: Expression
    name: str
    start: float

    @property
    def names(self) -> set[str]:
        return {self.result, *self.expression.names} - {self.name}

    def evaluate(self, columns: Mapping[str, np.ndarray]) -> np.ndarray:
        wanted = columns[self.result]

        def miss(values: np.ndarray) -> np.ndarray:
            return self.expression.evaluate({**columns, self.name: values}) - wanted

        values = np.full(len(wanted), self.start)
        for _ in range(_NEWTON_STEPS):
            step, misses = 1e-7 * (np.abs(values) + 1e-3), miss(values)
            if not (np.abs(misses) > 1e-13 * np.abs(wanted)).any():
                break
            values = values - misses * step / (miss(values + step) - misses)
        return np.where(np.abs(miss(values)) <= 1e-9 * np.abs(wanted) + 1e-12, values, np.nan)


Relations = dict[str, Expression | InverseRelation]


@dataclass(frozen=True)
class Unknown:
    """The column that is varied, and the expressions of the columns that are computed, in their order."""

    name: str
    computed: Relations
    moving: list[str]  # `name`, and those of `computed` that change with it

    def columns_at(
        self, values: np.ndarray, given: Mapping[str, np.ndarray | float]
    ) -> dict[str, np.ndarray]:
        columns = {name: np.broadcast_to(each, len(values)) for name, each in given.items()}
        columns[self.name] = values
        for name, expression in self.computed.items():
            columns[name] = np.broadcast_to(expression.evaluate(columns), len(values))
        return columns


def choose_unknown(fit: FitRecord, name: str, known: set[str]) -> Unknown:
    """Decide what to vary. If `name` is tied to one column that is not `known`, that may have to be it."""
    relations = _with_inverses(fit, _relations(fit), known - {name}, name)
    candidates = [name, *sorted(_sources(name, relations) - known - {name})]
    if name in fit.inputs and set(fit.inputs) <= {*known, name}:
        candidates = [name]
    plans = [_plan(each, relations, known - {name}) for each in candidates]
    plans = [plan for plan in plans if name in plan.moving and set(plan.moving) & set(fit.model.inputs)]
    if not plans:
        tied = _sources(name, relations) & set(fit.model.inputs)
        if tied:
            raise SurrogateError(
                f"'{name}' follows from {', '.join(sorted(tied))}. "
                "Leave the one that may change out of the table."
            )
        raise SurrogateError(f"The fit does not depend on '{name}'. {suggestion(name, fit.model.inputs)}")
    complete = [plan for plan in plans if set(fit.inputs) <= {*known, plan.name, *plan.computed}]
    return (complete or plans)[0]


def _relations(fit: FitRecord) -> Relations:
    """Return the expressions that tie columns to others. A definition in words is none."""
    relations: Relations = {}
    for name, text in (fit.tied | fit.definitions).items():
        try:
            expression = Expression(text)
        except SurrogateError:
            continue
        if name != fit.target and not expression.text_names:
            relations[name] = expression
    return relations


def _with_inverses(fit: FitRecord, relations: Relations, known: set[str], name: str) -> Relations:
    """Turn a relation round if the table gives its result, and lacks one input in it other than `name`."""
    turned = dict(relations)
    for result, expression in relations.items():
        lacking = expression.names - {*known, name, *turned}
        if result in known and len(lacking) == 1 and isinstance(expression, Expression):
            [column] = lacking
            if column in fit.ranges:
                del turned[result]
                turned[column] = InverseRelation(result, expression, column, sum(fit.ranges[column]) / 2)
    return turned


def _sources(name: str, relations: Relations) -> set[str]:
    """Return `name` and every column that it is computed from."""
    found = [name]
    for each in found:  # The list grows until every tied name in it is explained.
        if each in relations:
            found += sorted(relations[each].names - set(found))
    return set(found)


def _plan(name: str, relations: Relations, known: set[str]) -> Unknown:
    """Compute every column that moves with `name`, and those that the table lacks."""
    computed: Relations = {}
    moving = [name]
    # A relation has more sources than any that it reads, so this is an order of evaluation.
    for column in sorted(relations, key=lambda each: len(_sources(each, relations))):
        expression = relations[column]
        if column == name or not expression.names <= {*known, name, *computed}:
            continue
        if expression.names & set(moving):
            moving.append(column)
        if column in moving or column not in known:
            computed[column] = expression
    return Unknown(name, computed, moving)
