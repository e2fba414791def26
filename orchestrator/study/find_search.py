"""The search of [find] in one row: which values to try next, and what the answers mean.

A few probes cover the whole range. Bisection then closes the gap between the best probe that passes and its
neighbour. So the value found has passed, and the next step has been tried and has not.
"""

import math
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum
from typing import NamedTuple

from orchestrator.models.computation import Failure
from orchestrator.study.file.schema import FindSpec
from surrogates.support.limits import floor
from surrogates.support.messages import counted

_DENSER = (1, 2, 4, 8)  # While nothing passes, the probes get this many times as dense as the first.


class Judgement(Enum):
    PASSES = "passes"
    FAILS = "does not pass"
    NO_VALUE = "gives the condition no value"
    INVALID = "is invalid"
    UNSOLVED = "could not be solved"


class ProbeResult(NamedTuple):
    """What came of one value."""

    judgement: Judgement
    reason: str = ""
    evidence: str = ""  # the folder with the deck and the log of a solve that failed


def exact(number: float) -> Decimal:
    """Return the decimal number that was meant: 0.1 * 3 gives 0.3. results.csv has as many digits."""
    return Decimal(f"{number:z.12g}")


@dataclass
class LimitSearch:
    """The values are low, low + step and so on, up to high.

    A value's *rank* counts from the end that is wanted least, so the highest rank that passes is sought.
    """

    spec: FindSpec
    low: Decimal
    high: Decimal
    tried: dict[int, ProbeResult] = field(default_factory=dict)  # by rank

    def __post_init__(self) -> None:
        self._step = exact(self.spec.step)
        self.count = max(int(floor(float((self.high - self.low) / self._step))) + 1, 0)

    def value(self, rank: int) -> float:
        steps = rank if self.spec.want == "largest" else self.count - 1 - rank
        return float(self.low + steps * self._step)

    def best(self) -> int | None:
        return max(self._ranks(Judgement.PASSES), default=None)

    def next_ranks(self) -> list[int]:
        """Return what to try next, and nothing once the search has ended."""
        best = self.best()
        if best is not None:
            beyond = min((rank for rank in self.tried if rank > best), default=self.count)
            return [(best + beyond) // 2] if beyond > best + 1 else []
        if self._ranks(Judgement.UNSOLVED) and not self._ranks(Judgement.FAILS, Judgement.NO_VALUE):
            return []  # No solve has worked, and more of them would hardly do better.
        for factor in _DENSER:
            if ranks := [rank for rank in self._spread(factor) if rank not in self.tried]:
                return ranks
        return []

    def most_probes(self) -> tuple[int, int]:
        """Return the most values that it tries if one of the first probes passes, and in any case."""
        counts = []
        for factor in _DENSER:
            spread = len(self._spread(factor))
            widest_gap = math.ceil((self.count - 1) / (spread - 1)) if spread > 1 else 1
            counts.append(min(spread + math.ceil(math.log2(widest_gap)), self.count))
        return counts[0], max(counts)

    def invalidity(self) -> str:
        """Return why the search that has ended judged nothing: every value made an invalid case."""
        if not self.tried or len(self._ranks(Judgement.INVALID)) < len(self.tried):
            return ""
        return f"every value that was tried is invalid: {self._about(self._ranks(Judgement.INVALID)[0])}"

    def failure(self) -> Failure | None:
        """Return why the search that has ended has no answer: a solve failed where the answer may lie."""
        best, unsolved = self.best(), self._ranks(Judgement.UNSOLVED)
        if best is None and unsolved:
            return Failure(self._about(unsolved[0]), self.tried[unsolved[0]].evidence)
        if best is not None and best + 1 in unsolved:
            cause = f"{self._setting(best)} passes, but the next step is not known: {self._about(best + 1)}"
            return Failure(cause, self.tried[best + 1].evidence)
        return None

    def notes(self) -> list[str]:
        """Return what the user should know about a search that has ended without a failure."""
        best = self.best()
        if best is None:
            return [self._nothing_passes()]
        notes = []
        if best == self.count - 1:
            side = "larger" if self.spec.want == "largest" else "smaller"
            notes.append(f"{self.spec.parameter} is at the end of its range: no {side} value was tried")
        elif self.tried[best + 1].judgement != Judgement.FAILS:
            notes.append(f"the condition does not set the limit: the next step, {self._about(best + 1)}")
        if failing := [rank for rank in self._ranks(Judgement.FAILS) if rank < best]:
            notes.append(f"the condition is not monotone: {self._about(failing[-1])}")
        if gaps := [rank for rank in self._ranks(Judgement.INVALID, Judgement.NO_VALUE) if rank < best]:
            side = "smaller" if self.spec.want == "largest" else "larger"
            notes.append(f"not every {side} value passes: {self._about(gaps[-1])}")
        if unsolved := self._ranks(Judgement.UNSOLVED):
            notes.append(f"the search lacks a probe: {self._about(unsolved[0])}")
        return notes

    def _nothing_passes(self) -> str:
        start = f"no value passes: {self.spec.parameter}"
        if not self.count:
            return f"{start} has no range, because min = {self.low:f} is above max = {self.high:f}"
        first, last = sorted([self.value(0), self.value(self.count - 1)])
        values = counted(self.count, "value")
        text = f"{start} was tried at {len(self.tried)} of {values} from {first:.12g} to {last:.12g}"
        if undecided := self._ranks(Judgement.NO_VALUE) or self._ranks(Judgement.INVALID):
            judged = len(self._ranks(Judgement.FAILS)) or "none"
            text += f", and {judged} of them could be judged; {self._about(undecided[0])}"
        return text

    def _spread(self, factor: int) -> list[int]:
        """Return evenly spread ranks, with both ends. Those of a higher factor include those of a lower."""
        gaps = (self.spec.probes - 1) * factor
        if self.count <= gaps:
            return list(range(self.count))
        return [(self.count - 1) * each // gaps for each in range(gaps + 1)]

    def _ranks(self, *judgements: Judgement) -> list[int]:
        return sorted(rank for rank, probe in self.tried.items() if probe.judgement in judgements)

    def _setting(self, rank: int) -> str:
        return f"{self.spec.parameter} = {self.value(rank):z.12g}"

    def _about(self, rank: int) -> str:
        probe = self.tried[rank]
        text = f"{self._setting(rank)} {probe.judgement.value}"
        return f"{text} ({probe.reason})" if probe.reason else text
