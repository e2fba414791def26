"""A beam search over the shapes of one family: keep the best few of each length, and try to better them."""

from collections.abc import Iterable
from heapq import nsmallest
from operator import attrgetter

import numpy as np

from surrogates.search.moves import Proposal, additions_and_exchanges, removals
from surrogates.search.shapes import EXACT, Family, FormulaShape, fit_shapes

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
            self._offer(additions_and_exchanges(family, [FormulaShape((), np.zeros(0), np.inf, np.inf)])[0])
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
                each for shape in self.leaders(length, width) for each in removals(self.family, shape)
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
                additions = additions_and_exchanges(self.family, [best])[0]
                self._offer(each for each in additions if each[0][-1] not in exponents)

    def _expand(self, length: int, width: int) -> None:
        """Try to exchange a term of each new leader of this length, and to add one."""
        shapes = [shape for shape in self.leaders(length, width) if shape.slots not in self._expanded]
        self._expanded.update(shape.slots for shape in shapes)
        shapes = [shape for shape in shapes if shape.error > EXACT]
        if not shapes:
            return
        additions, exchanges = additions_and_exchanges(self.family, shapes)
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
