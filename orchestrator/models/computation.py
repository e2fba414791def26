"""The work on one plan: what is known of each case, and the tasks that are still to be done."""

from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from orchestrator.base.processes import Program
from orchestrator.criteria.method import Criterion, Outcome
from orchestrator.fem.beam import ModelledBeam
from orchestrator.fem.results.field import StressField


@dataclass(frozen=True)
class SolvedBeam:
    """`outcomes` is empty unless the case is ok, and `field` is None unless it was solved."""

    beam: ModelledBeam
    criteria: tuple[Criterion, ...]  # the study's methods that read the field
    outcomes: dict[str, Outcome]  # of those first, then of the rules
    field: StressField | None


# What a worker runs. It gets a folder of its own, and a function to which it names what it is about to do.
Work = Callable[[Path, Callable[[str], None]], Any]


class SolverChoice(NamedTuple):
    """The solver of a run. The store keeps these three fields, so that its solves can be found again."""

    name: str
    version: str = ""
    templates: tuple[tuple[str, str], ...] = ()

    @property
    def label(self) -> str:
        return f"{self.name} {self.version}".strip()


class Failure(NamedTuple):
    cause: str
    evidence: str = ""  # the folder with the deck and the log


class Solve(NamedTuple):
    """What marks a task as a solve: it has a time limit, and files that may be kept."""

    name: str  # of its folder
    deck: str
    log: str
    program: Program | None = None
    version: str = ""  # that `program` must have on the worker
    messages: tuple[str, ...] = ()  # patterns of further files to keep after a failure
    last_words: Callable[[Path], str] | None = None  # quotes from its folder what may explain a failure


class Task(NamedTuple):
    """`work` runs in a worker. One of the other two functions then gets what came of it."""

    work: Work
    done: Callable[[Any], None]
    failed: Callable[[Failure], None]
    solve: Solve | None = None


class StoredSolve(NamedTuple):
    id: int
    loads: tuple[tuple[float, ...], ...]
    warnings: tuple[str, ...]


class Cache(Protocol):
    """Where finished work is kept between runs. A model makes the keys, and alone knows what they mean."""

    def solves(self, key: str) -> list[StoredSolve]: ...

    def content(self, solve: StoredSolve) -> bytes: ...

    def add_solve(
        self, key: str, loads: tuple[tuple[float, ...], ...], warnings: tuple[str, ...], content: bytes
    ) -> StoredSolve: ...

    def sizes_without_loads(self) -> dict[str, int]:
        """Return the bytes of each solve that names no loads, by key, the oldest first."""

    def drop_solves(self, key: str) -> None: ...

    def outcomes(self, key: str, group: str) -> dict[str, list[Any]]:
        """Return one group of what was taken from a solve, by name."""

    def add_outcomes(self, key: str, outcomes: Iterable[tuple[str, str, Sequence[Any]]]) -> None:
        """Keep triples of a group, a name and an outcome: all of them or none."""

    def note(self, key: str) -> Any: ...

    def set_note(self, key: str, value: Any) -> None: ...


class Computation(ABC):
    """A valid case is pending until it has all its outcomes or a failure. Failures are never cached."""

    def __init__(self, count: int, invalid: Mapping[int, str], wanted: Sequence[str]) -> None:
        self.count, self.invalid, self.wanted = count, invalid, wanted
        self.outcomes: dict[str, dict[int, Outcome]] = {name: {} for name in wanted}
        self.failures: dict[int, Failure] = {}
        self.pending: set[int] = set()
        # A task is made only when a worker is free for it, so that memory does not grow with the design.
        self.ready: deque[Callable[[], Task]] = deque()

    @abstractmethod
    def begin_groups(self) -> Iterator[None]:
        """Add the tasks of one more group of cases to `ready` at each turn."""

    @abstractmethod
    def columns(self) -> dict[str, np.ndarray]:
        """Return the columns of results. Only a case whose status is ok has values."""

    @abstractmethod
    def notes(self, index: int) -> list[str]:
        """Return what the user should know about a case whose status is ok."""

    def extra_tables(self) -> dict[str, pd.DataFrame]:
        """Return the tables to write beside results.csv, by file name."""
        return {}

    def remarks(self) -> list[str]:
        """Return what the user should know about the run as a whole."""
        return []

    def beam(self, index: int) -> ModelledBeam | None:
        """Return the beam of a case, if it is valid and the model has one."""
        return None

    def solved_beam(self, index: int) -> SolvedBeam | None:
        """Return the beam of a valid case with its stresses, if the model has one."""
        return None

    def lacking(self, index: int) -> tuple[str, ...]:
        return tuple(name for name in self.wanted if index not in self.outcomes[name])

    def fail(self, indices: Sequence[int], failure: Failure) -> None:
        self.failures.update(dict.fromkeys(indices, failure))
        self.pending.difference_update(indices)

    def status(self, index: int) -> str:
        if index in self.invalid:
            return "invalid"
        if index in self.failures:
            return "failed"
        return "pending" if index in self.pending else "ok"

    def finished(self) -> list[int]:
        return [index for index in range(self.count) if self.status(index) == "ok"]

    def counts(self) -> Counter[str]:
        others = Counter(invalid=len(self.invalid), failed=len(self.failures), pending=len(self.pending))
        return Counter(ok=self.count - others.total(), **others)

    def named_notes(self, index: int, names: Iterable[str]) -> list[str]:
        """Return the notes of these outcomes, each behind the names of all that share it."""
        by_note: dict[str, list[str]] = {}
        for name in names:
            if note := self.outcomes[name][index].note:
                by_note.setdefault(note, []).append(name)
        return [f"{', '.join(sharing)}: {note}" for note, sharing in by_note.items()]
