"""A beam search over the shapes of one family: keep the best few of each length, and try to better them."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import nsmallest
from operator import attrgetter

import numpy as np

from surrogates.search.shapes import EXACT, Family, FormulaShape, fit_shapes, linearise

Proposal = tuple[tuple[int, ...], np.ndarray]

_ADDITIONS = 7
_EXCHANGES = 10

_EXCHANGE_ROUNDS = 3


class BeamSearch:
    """`best` holds, for each length, the best shape of each make-up, so that near copies do not crowd it."""

    def __init__(self, family: Family, groups: np.ndarray | None, longest: int) -> None:
        self.family, self.groups, self.longest = family, groups, longest
        self.best: dict[int, dict[tuple[int, ...], FormulaShape]] = {
            length: {} for length in range(1, longest + 1)
        }
        self._kinds = family.library.kinds.tolist()
        self._tried: set[frozenset[int]] = set()
        self._expanded: set[tuple[int, ...]] = set()
        self._offer([((0,), np.zeros(1))])
        if family.bracket_power == 0:
            self._offer(_additions_and_exchanges(family, [FormulaShape((), np.zeros(0), np.inf, np.inf)])[0])
        else:
            self._start_from_power_laws()

    def leaders(self, length: int, count: int) -> list[FormulaShape]:
        return nsmallest(count, self.best[length].values(), key=attrgetter("merit"))

    def merit(self) -> float:
        return min((shape.merit for length in self.best for shape in self.leaders(length, 1)), default=np.inf)

    def sweep(self, width: int) -> None:
        """Try the changes to the `width` best shapes of each length, from short to long and back."""
        for length in self.best:
            for _ in range(_EXCHANGE_ROUNDS):
                self._expand(length, width)
        for length in reversed(self.best):
            self._offer(
                each for shape in self.leaders(length, width) for each in _removals(self.family, shape)
            )

    def borrow(self, other: "BeamSearch", count: int) -> None:
        """Try the terms that serve another family best."""
        for length in self.best:
            self._offer((shape.slots, np.zeros(length)) for shape in other.leaders(length, count))

    def _start_from_power_laws(self) -> None:
        """Try the best power law of each length, and each with one term more.

        One intricate term can stand in for two exponents, so the sweeps alone may never get there.
        """
        exponents = (2 * np.flatnonzero(self.family.library.logarithms)).tolist()
        slots: tuple[int, ...] = (0,)
        for length in range(2, self.longest + 1):
            laws = self._offer(((*slots, slot), np.zeros(length)) for slot in exponents if slot not in slots)
            if not laws:
                return
            best = min(laws, key=attrgetter("merit"))
            slots = best.slots
            if length < self.longest and best.error > EXACT:
                additions = _additions_and_exchanges(self.family, [best])[0]
                self._offer(each for each in additions if each[0][-1] not in exponents)

    def _expand(self, length: int, width: int) -> None:
        """Try to exchange a term of each new leader of this length, and to add one."""
        shapes = [shape for shape in self.leaders(length, width) if shape.slots not in self._expanded]
        self._expanded.update(shape.slots for shape in shapes)
        shapes = [shape for shape in shapes if shape.error > EXACT]
        if not shapes:
            return
        additions, exchanges = _additions_and_exchanges(self.family, shapes)
        self._offer(exchanges)
        if length < self.longest:
            self._offer(additions)

    def _offer(self, proposals: Iterable[Proposal]) -> list[FormulaShape]:
        """Fit the proposals, which are all of one length, and keep those that are the best of their kind."""
        fresh = []
        for slots, start in proposals:
            if frozenset(slots) not in self._tried:
                self._tried.add(frozenset(slots))
                fresh.append((slots, start))
        kinds, fitted = self._kinds, []
        # Small batches stay in the processor's cache.
        for first in range(0, len(fresh), 32):
            all_slots, starts = map(np.array, zip(*fresh[first : first + 32], strict=True))
            best = self.best[all_slots.shape[1]]
            for shape in fit_shapes(self.family, all_slots, starts, self.groups):
                fitted.append(shape)
                make_up = tuple(sorted(2 * kinds[slot // 2] + slot % 2 for slot in shape.slots))
                if make_up not in best or shape.merit < best[make_up].merit:
                    best[make_up] = shape
        return fitted


def _removals(family: Family, shape: FormulaShape) -> Iterator[Proposal]:
    for position, slot in enumerate(shape.slots):
        if len(shape.slots) > 1 and (slot != 0 or family.bracket_power == 0):
            others = shape.slots[:position] + shape.slots[position + 1 :]
            yield others, np.delete(shape.coefficients, position)


def _additions_and_exchanges(
    family: Family, shapes: Sequence[FormulaShape]
) -> tuple[list[Proposal], list[Proposal]]:
    """Return the most promising changes to these shapes, which are all of one length.

    One projection of the whole library onto a shape's slopes gives, to first order, the error after every
    addition and every exchange. Only the best few are then fitted.
    """
    additions: list[Proposal] = []
    exchanges: list[Proposal] = []
    for shape, scores in zip(shapes, _scores(family, shapes), strict=True):
        for _, slot in _varied(family, scores[:, :1], _ADDITIONS):
            additions.append(((*shape.slots, slot), np.append(shape.coefficients, 0.0)))
        for position, slot in _varied(family, scores[:, 1:], _EXCHANGES):
            start = shape.coefficients.copy()
            start[position] = 0.0
            exchanges.append(((*shape.slots[:position], slot, *shape.slots[position + 1 :]), start))
    return additions, exchanges


def _scores(family: Family, shapes: Sequence[FormulaShape]) -> Iterator[np.ndarray]:
    """Yield for each shape the priced squared error after each change, by (place, change, term).

    Place 1 is the bracket. Change 0 keeps every term, and change j + 1 drops term j.
    """
    library = family.library
    slots = np.array([shape.slots for shape in shapes], dtype=int)
    coefficients = np.array([shape.coefficients for shape in shapes])
    residuals, slopes, bracket = linearise(family, slots, coefficients)
    basis, triangle = np.linalg.qr(slopes.transpose(0, 2, 1))
    basis = basis.transpose(0, 2, 1)
    residuals = residuals - ((basis @ residuals[..., None]) * basis).sum(axis=1)
    weights = np.broadcast_to(family.weights, bracket.shape)[:, None]
    wholes = np.broadcast_to(family.weighted_squares, (len(shapes), 1, len(library.terms)))
    if family.bracket_power:
        within = family.weights / bracket
        weights = np.concatenate([weights, within[:, None]], axis=1)
        wholes = np.concatenate([wholes, (within**2 @ library.squares.T)[:, None]], axis=1)
    # One product for all shapes reads the library once: (shape, place, residuals and basis, term).
    probes = np.concatenate([residuals[:, None], basis], axis=1)[:, None] * weights[:, :, None]
    projections = (probes.reshape(-1, probes.shape[-1]) @ library.values.T).reshape(*probes.shape[:-1], -1)
    markup = np.exp(2 * family.prices)
    for index, inverse in enumerate(np.linalg.pinv(triangle)):
        left = residuals[index] @ residuals[index]
        scores = _errors_after(projections[index], wholes[index], inverse, coefficients[index], left)
        scores *= markup[:, None]
        scores[:, 1:] /= markup[slots[index] % 2, slots[index] // 2, None]
        scores[slots[index] % 2, :, slots[index] // 2] = np.inf
        if family.bracket_power:
            # A product keeps its leading factor, and has no second constant.
            scores[:, :, 0] = scores[:, 1:][:, slots[index] == 0] = np.inf
        yield scores


def _errors_after(
    projections: np.ndarray, whole: np.ndarray, inverse: np.ndarray, coefficients: np.ndarray, left: float
) -> np.ndarray:
    """Return the squared error after each change to one shape, whose own is `left`.

    `whole` is each term's squared length, and `inverse` that of the triangle of the shape's slopes.
    """
    # Row j + 1 of `own` is the direction that only term j spans, and `lost` what dropping it adds along that.
    lengths = np.linalg.norm(inverse, axis=1) + 1e-300
    own = np.vstack([np.zeros(len(lengths)), inverse / lengths[:, None]])
    lost = np.append(0.0, coefficients / lengths)[:, None]
    on_residuals, on_basis = projections[:, :1], projections[:, 1:]
    along = own @ on_basis
    novel = along**2
    novel += (whole - np.einsum("pjt,pjt->pt", on_basis, on_basis))[:, None]
    # A term that the others already span gains nothing.
    novel[novel <= 1e-9 * whole[:, None]] = np.inf
    gain = along
    gain *= lost
    gain += on_residuals
    gain *= gain
    gain /= novel
    before = left + lost**2
    return np.maximum(before - gain, 1e-12 * before)


def _varied(family: Family, scores: np.ndarray, count: int) -> list[tuple[int, int]]:
    """Return the (change, slot) of the lowest scores: only one for each place, change and kind of term."""
    limits = family.library.kind_limits
    by_kind = np.minimum.reduceat(scores, limits[:-1], axis=2)
    lowest = np.unravel_index(np.argsort(by_kind, axis=None, kind="stable")[:count], by_kind.shape)
    found = []
    for place, change, kind in zip(*lowest, strict=True):
        if np.isfinite(by_kind[place, change, kind]):
            term = limits[kind] + scores[place, change, limits[kind] : limits[kind + 1]].argmin()
            found.append((int(change), int(2 * term + place)))
    return found
