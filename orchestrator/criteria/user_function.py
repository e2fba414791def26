"""A function of the user's as a criterion of a beam model."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from orchestrator.base.arrays import Floats, Integers
from orchestrator.base.errors import SolveError
from orchestrator.base.user_functions import Function
from orchestrator.criteria.method import Criterion, Outcome, Stressed
from orchestrator.fem.mesh.elements import GAUSS_POINTS, jacobians
from orchestrator.fem.results.field import StressField
from orchestrator.fem.shape.geometry import Interval, within

_DECADES = 9  # searched on each side of the load that gives a peak stress of 1 MPa


@dataclass(frozen=True)
class LoadedBeam:
    """What the function is given. docs/decks/templates.md describes it, and it must stay as it is."""

    parameters: Mapping[str, Any]
    x: Floats
    y: Floats
    volume: Floats
    sigma_x: Floats
    sigma_y: Floats
    tau: Floats
    stress_at: Callable[[ArrayLike, ArrayLike], Floats]


@dataclass(frozen=True, kw_only=True)
class UserCriterion(Criterion):
    function: Function

    def reads_of(self, parameters: Mapping[str, Any]) -> tuple[Any, ...]:
        return self.function, parameters

    def utilisation(self, state: Stressed, factor: float, capacity: float) -> Floats | None:
        """Return the function's own values, if it gives one for each point."""
        values = _call(self.function, state, factor)
        if not values.ndim:
            return None
        nodes, _ = _points(state.field, state.beam.windows)
        at_nodes = np.zeros(len(state.field.nodes))
        at_nodes[nodes] = values
        return at_nodes


def user_criterion(name: str, beam_type: str, function: Function) -> UserCriterion:
    return UserCriterion(
        name=name,
        beam_types=(beam_type,),
        meaning="The study's own function",
        statistic="mean",
        evaluate=partial(_evaluate, function),
        constants=(),
        nodal_measure=None,
        function=function,
    )


def _evaluate(function: Function, state: Stressed) -> Outcome:
    """Find the load at which the function gives 1. It need not be proportional to the load."""
    nodes, _ = _points(state.field, state.beam.windows)
    largest = np.abs(np.tensordot(state.shares, state.field.stress[:, nodes], axes=1)).max()
    factor = _root(lambda factor: float(_call(function, state, factor).max()), float(1 / largest))
    if factor is None:
        return Outcome(None, note="no value, because the function stays below 1 at any load")
    values = _call(function, state, factor)
    note = "the stress at a sharp corner depends on the mesh" if state.beam.has_sharp_corner else ""
    x, y = state.field.nodes[nodes[values.argmax()]].tolist() if values.ndim else (None, None)
    return Outcome(factor, x, y, note)


def _call(function: Function, state: Stressed, factor: float) -> Floats:
    beam, field = state.beam, state.field
    nodes, area = _points(field, beam.windows)
    stress = np.tensordot(factor * state.shares, field.stress, axes=1)

    def stress_at(x: ArrayLike, y: ArrayLike) -> Floats:
        points = np.stack(np.broadcast_arrays(x, y), axis=-1) / beam.depth
        return field.at(points.reshape(-1, 2), stress).T.reshape(3, *points.shape[:-1])

    x, y = field.nodes[nodes].T * beam.depth
    sigma_x, sigma_y, tau = stress[nodes].T
    volume = area * beam.depth**2 * beam.width
    parameters = MappingProxyType(state.parameters or {})
    loaded = LoadedBeam(parameters, x, y, volume, sigma_x, sigma_y, tau, stress_at)
    values = np.asarray(function(loaded))
    if values.dtype.kind not in "fiu" or values.shape not in ((), x.shape):
        raise SolveError(f"{function.name} must return one number, or one for each point")
    if not np.isfinite(values).all():
        raise SolveError(f"{function.name} returns NaN or infinite values")
    return values


def _root(peak: Callable[[float], float], start: float) -> float | None:
    from scipy.optimize import brentq

    first = peak(start)
    if first > 0 and math.isclose(peak(start / first), 1, rel_tol=1e-9):
        return start / first
    stride = 2.0 if first < 1 else 0.5
    for _ in range(round(_DECADES * math.log2(10))):
        if (peak(start * stride) < 1) != (first < 1):
            return brentq(lambda factor: peak(factor) - 1, start, start * stride, xtol=1e-10 * start)
        start *= stride
    if first >= 1:
        raise SolveError("the function gives 1 or more under any load, however small")
    return None


@lru_cache(maxsize=4)
def _points(field: StressField, windows: tuple[Interval, ...]) -> tuple[Integers, Floats]:
    """Return the nodes near the holes, with the weights of the rule that uses the middles of the sides."""
    near = within(windows, field.nodes[field.elements[:, :3], 0].mean(axis=1))
    thirds = jacobians(field, GAUSS_POINTS)[near].sum(axis=1) / 18  # type: ignore[arg-type]
    area = np.bincount(field.elements[near, 3:].ravel(), np.repeat(thirds, 3), len(field.nodes))
    nodes = np.unique(field.elements[near])
    return nodes, area[nodes].astype(float)
