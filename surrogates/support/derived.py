"""Derived columns: what each is computed from, and following their expressions forwards and backwards."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol

import numpy as np

from surrogates.support.expression import Expression

Values = dict[str, Any]


class ReadsNames(Protocol):
    @property
    def names(self) -> frozenset[str]: ...


def sources_of(derived: Mapping[str, ReadsNames], names: Iterable[str]) -> list[str]:
    """Return these names, and after them all that they are derived from."""
    found = list(names)
    for name in found:  # The list grows until every derived name in it is explained.
        if name in derived:
            found += sorted(derived[name].names.difference(found))
    return found


def with_derived(derived: Mapping[str, Expression], known: Values) -> Values:
    """Return `known` with every derived column that follows from it."""
    values = dict(known)
    while ready := [
        name for name, rule in derived.items() if name not in values and rule.names <= set(values)
    ]:
        values |= {name: derived[name].evaluate(values) for name in ready}
    return values


def invert(
    compute: Callable[[Values], Values],
    wanted: Values,
    start: Mapping[str, float],
    size: int,
    least: float = 1e-4,
) -> Values:
    """Find the unknowns in `start` at which `compute` gives the `wanted` values, for `size` points at once.

    Newton's method with step halving. A point without a solution gets NaN in every unknown.
    A miss is measured against the wanted value, but against no less than the share `least` of the largest.
    """
    if not wanted:
        return {}
    goal = np.column_stack([np.broadcast_to(value, size) for value in wanted.values()]).astype(float)
    typical = np.array([abs(value) or 1.0 for value in start.values()])
    scale = np.maximum(np.abs(goal), least * np.abs(goal).max(axis=0, where=np.isfinite(goal), initial=0))
    scale[scale == 0] = 1.0

    def misfit(guess: np.ndarray) -> np.ndarray:
        values = compute(dict(zip(start, guess.T, strict=True)))
        return (np.column_stack([np.broadcast_to(values[name], size) for name in wanted]) - goal) / scale

    guess = np.tile(np.array(list(start.values()), dtype=float), (size, 1))
    with np.errstate(all="ignore"):
        for _ in range(60):
            error = misfit(guess)
            worst = np.abs(error).max(axis=1)
            active = worst > 1e-13
            if not active.any():
                break
            nudges = 1e-7 * typical
            slopes = np.stack([misfit(guess + nudge) - error for nudge in np.diag(nudges)], axis=2) / nudges
            active &= np.isfinite(slopes).all(axis=(1, 2)) & np.isfinite(worst)
            step = np.zeros_like(guess)
            step[active] = (np.linalg.pinv(slopes[active]) @ error[active, :, None])[:, :, 0]
            for _ in range(12):
                worse = active & ~(np.abs(misfit(guess - step)).max(axis=1) < worst)
                if not worse.any():
                    break
                step[worse] /= 2
            if not (active & ~worse).any():
                break
            guess -= step
        guess[~(np.abs(misfit(guess)).max(axis=1) < 1e-9)] = np.nan
    return dict(zip(start, guess.T, strict=True))
