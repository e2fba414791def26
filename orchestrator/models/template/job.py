"""The work on one deck of the user's: solve it or unpack its stored results, then take the outputs."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from orchestrator.base.errors import SolveError
from orchestrator.base.user_functions import Function
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.outputs.extraction import extract
from orchestrator.ccx.outputs.spec import Output
from orchestrator.ccx.run import require_ccx
from orchestrator.ccx.solved import Solved, SolveRecord, check_again, solve

# An output with its coordinates worked out, or a function with the parameters of its case.
Request = tuple[Output | Function, dict[str, Any]]


class Extracted(NamedTuple):
    """Per request a value and a note, or None and the cause.

    `notes` is None unless the deck was checked, and `record` is None unless it was solved.
    """

    answers: list[tuple[float | None, str]]
    notes: list[str] | None
    packed: bytes | None
    record: SolveRecord | None


@dataclass(frozen=True)
class DeckJob:
    deck: Deck
    requests: list[Request]
    stored: bytes | None = None
    room: int = 0  # the most bytes of results that the store will take
    accepted: tuple[str, ...] = ()  # words of the warnings that the user accepts
    record: SolveRecord | None = None  # given where the stored results must be checked again

    def __call__(self, folder: Path, stage: Callable[[str], None]) -> Extracted:
        notes, packed = None, None
        if self.stored:
            solved = Solved.unpack(self.deck, self.stored, folder)
            if self.record:
                notes = check_again(solved, self.record, self.accepted)
        else:
            stage("ccx")
            solved, notes = solve(self.deck, require_ccx(), folder, self.accepted)
            packed = solved.pack(self.room)
        stage("the outputs")
        answers = [_answer(solved, request) for request in self.requests]
        return Extracted(answers, notes, packed, solved.record)


def _answer(solved: Solved, request: Request) -> tuple[float | None, str]:
    try:
        return extract(solved, *request)
    except SolveError as error:
        return None, str(error)
