"""What runs the decks of a template study: CalculiX with all its checks, or the user's own commands."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from orchestrator.base.user_functions import Function
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.frd.write import Results
from orchestrator.models.computation import Cache, Solve, SolverChoice, Work
from orchestrator.models.interface import VersionFinder
from orchestrator.models.keys import StudyOutput

# An output with its coordinates worked out, or a function with the parameters of its case.
Request = tuple[StudyOutput | Function, dict[str, Any]]

# Among the outcomes of a deck: what its checks and CalculiX had to say. No output can have this name.
SOLVER_NOTES = "solver"


class Extracted(NamedTuple):
    """What the work on one deck returns. For each request a value and a note, or None and the cause."""

    answers: list[tuple[float | None, str]]
    notes: list[str] | None  # None unless the deck was checked
    packed: bytes | None  # the result files of a new solve, if they fit into the store
    record: Sequence[Any] | None  # what else to remember of a new solve; None for a stored one


class Stored(NamedTuple):
    """The results of an earlier solve. `record` is given where they must pass the checks again."""

    packed: bytes
    record: Any


class Runner(ABC):
    preload: tuple[str, ...]

    @abstractmethod
    def choose_solver(self, asked: str | None, version_of: VersionFinder) -> SolverChoice: ...

    @abstractmethod
    def render(self, parameters: Mapping[str, Any]) -> tuple[Deck, dict[str, str]]:
        """Return a case's deck, and the digests of the files that it may depend on."""

    @abstractmethod
    def identity(self, version: str) -> str:
        """Return what a solve depends on besides its deck."""

    @abstractmethod
    def check(self, deck: Deck) -> None:
        """Raise SolveError for what can be seen to be wrong without a solve."""

    @abstractmethod
    def solve(self, name: str, version: str) -> Solve: ...

    @abstractmethod
    def record(self, cache: Cache, key: str, deck: Deck) -> Any:
        """Return the record of a stored solve, or None if this study must solve the deck again."""

    @abstractmethod
    def work(self, deck: Deck, requests: list[Request], stored: Stored | None, room: int) -> Work:
        """Return work that gives an `Extracted`. `room` is the most bytes that the store will take."""

    @abstractmethod
    def fields(self, deck: Deck, packed: bytes | None) -> Results:
        """Return all fields that a deck wrote: from its stored results, or else from a new solve."""


def save_record(cache: Cache, key: str, record: Sequence[Any]) -> None:
    cache.set_note(f"record {key}", record)


def saved_record(cache: Cache, key: str) -> list[Any] | None:
    return cache.note(f"record {key}")
