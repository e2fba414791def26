"""Refuses tests that differ from a fit's data in something that the fit cannot follow.

Their ratio to the prediction would show that difference, and pass for the model's bias.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from surrogates.data import (
    TIED_TOLERANCE,
    blank,
    departures,
    is_constant,
    places,
    require_columns,
    stated_numbers,
)
from surrogates.fit_record import FitRecord
from surrogates.support.messages import SurrogateError, counted

_BOOKKEEPING = ("case", "status", "message", "solver")
# A relation must hold within this share of its column's range, which leaves room for rounded values.
_RELATION_TOLERANCE = 0.005
_SPARE_ROWS = 2


@dataclass(frozen=True)
class Relation:
    """A column as a linear function of others, or as a product of their powers if `logarithmic`."""

    coefficients: np.ndarray
    logarithmic: bool

    def predict(self, x: np.ndarray) -> np.ndarray:
        if not self.logarithmic:
            return self.coefficients[0] + x @ self.coefficients[1:]
        with np.errstate(all="ignore"):
            return np.exp(self.coefficients[0] + np.log(x) @ self.coefficients[1:])

    def largest_error(self, x: np.ndarray, y: np.ndarray) -> float:
        return float(np.abs(self.predict(x) - y).max())


def require_comparable(fit: FitRecord, rows: pd.DataFrame, tests: pd.DataFrame, find_held: bool) -> None:
    """Compare the usable `tests` with the fitted `rows`. Neither has the target or the measured column.

    With `find_held`, the caller has not said what is held, and every constant column counts.
    """
    shared = [name for name in rows if name in tests and name not in _BOOKKEEPING]
    ignored_inputs = [name for name in fit.inputs if name not in fit.model.inputs]
    held = _constants(rows, ignored_inputs) | fit.held
    if find_held:
        held |= _constants(rows, [name for name in shared if name not in fit.inputs])
    causes = {}
    for name, departs in departures(tests, held, fit.tied).items():
        if departs.any():
            due = fit.tied[name] if name in fit.tied else _text(held[name])
            causes[name] = f"the fit holds only for {name} = {due}, but {_example(tests, name, departs)}"
    for name, cause in _broken_relations(fit.inputs, shared, rows, tests):
        causes.setdefault(name, cause)
    if causes:
        raise SurrogateError(
            f"{'; '.join(causes.values())}. Leave such tests out, or fit data that vary as the tests do. "
            "If a column is only a remark, rename it in the tests."
        )


def _constants(rows: pd.DataFrame, names: Sequence[str]) -> dict[str, float | str]:
    require_columns(rows, names)
    constants: dict[str, float | str] = {}
    for name in names:
        if blank(rows[name]).any():
            continue
        numbers, texts = stated_numbers(rows, name), {str(cell).strip() for cell in rows[name]}
        if is_constant(numbers):
            constants[name] = float(numbers[0])
        elif len(texts) == 1:
            constants[name] = texts.pop()
    return constants


def _broken_relations(
    inputs: Sequence[str], shared: Sequence[str], rows: pd.DataFrame, tests: pd.DataFrame
) -> Iterator[tuple[str, str]]:
    """Yield each column that follows from the inputs in the rows but not in the tests, with the cause."""
    independent: list[str] = []
    for name in dict.fromkeys([*inputs, *shared]):
        y = stated_numbers(rows, name)
        is_row_number = name not in inputs and (np.diff(y) == 1).all()
        if not np.isfinite(y).all() or is_constant(y) or is_row_number:
            continue
        x = _matrix(rows, independent)
        relation = _find_relation(x, y)
        if relation is None:
            if name in inputs:
                independent.append(name)
            continue
        due = relation.predict(_matrix(tests, independent))
        allowed = TIED_TOLERANCE * np.abs(due) + 2 * relation.largest_error(x, y) + 1e-9 * np.ptp(y)
        departs = np.abs(stated_numbers(tests, name) - due) > allowed
        if departs.any():
            rule = f"in the fit's data {name} follows from {', '.join(independent)}"
            yield name, f"{rule}, but {_example(tests, name, departs)} instead of {due[departs][0]:.4g}"


def _find_relation(x: np.ndarray, y: np.ndarray) -> Relation | None:
    if len(np.unique(x, axis=0)) < x.shape[1] + 1 + _SPARE_ROWS:
        return None
    candidates = [Relation(_regression(x, y), logarithmic=False)]
    if (x > 0).all() and (y > 0).all():
        candidates.append(Relation(_regression(np.log(x), np.log(y)), logarithmic=True))
    best = min(candidates, key=lambda relation: relation.largest_error(x, y))
    return best if best.largest_error(x, y) <= _RELATION_TOLERANCE * np.ptp(y) else None


def _regression(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.linalg.lstsq(np.column_stack([np.ones(len(x)), x]), y, rcond=None)[0]


def _matrix(frame: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    columns = [stated_numbers(frame, name) for name in names]
    return np.reshape(columns, (len(names), len(frame))).T


def _example(tests: pd.DataFrame, name: str, departs: np.ndarray) -> str:
    positions = np.flatnonzero(departs)
    first = f"{places(tests, positions[:1])} has {_text(tests[name].iloc[positions[0]])}"
    return f"{len(positions)} of {counted(len(tests), 'test differs', 'tests differ')}: {first}"


def _text(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)
