"""Runs a user's deck on CalculiX, with the checks before and after the solve."""

import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.source import Source
from orchestrator.ccx.frd.write import Instant, Results
from orchestrator.ccx.own_decks.outputs.extraction import extract
from orchestrator.ccx.own_decks.solved import (
    LARGE_DISPLACEMENTS,
    Solved,
    SolveRecord,
    check_again,
    check_before,
    solve,
)
from orchestrator.ccx.run import CCX, DECK, LOG, join_images, require_ccx
from orchestrator.criteria.method import Outcome
from orchestrator.fem.solvers.solver import CALCULIX
from orchestrator.models.computation import Cache, Solve, SolverChoice, Work
from orchestrator.models.interface import VersionFinder, calculix_version
from orchestrator.models.template.runner import SOLVER_NOTES, Extracted, Request, Runner, Stored, saved_record

_MOST_OLD_WARNINGS = 3  # The notes of an older store end after so many.


@dataclass(frozen=True)
class CalculixRunner(Runner):
    preload = (__name__, "scipy.sparse.csgraph")

    source: Source
    accepted: tuple[str, ...]  # words of the warnings that the user accepts

    def choose_solver(self, asked: str | None, version_of: VersionFinder) -> SolverChoice:
        return SolverChoice(CALCULIX, calculix_version(self.source.name, asked, version_of))

    def render(self, parameters: Mapping[str, Any]) -> tuple[Deck, dict[str, str]]:
        return self.source.render(parameters)

    def identity(self, version: str) -> str:
        return version

    def check(self, deck: Deck) -> None:
        check_before(deck)

    def solve(self, name: str, version: str) -> Solve:
        return Solve(name, DECK, LOG, CCX, version)

    def record(self, cache: Cache, key: str, deck: Deck) -> Any:
        return load_record(cache, key, deck)

    def work(self, deck: Deck, requests: list[Request], stored: Stored | None, room: int) -> Work:
        return DeckJob(deck, requests, stored, room, self.accepted)

    def fields(self, deck: Deck, packed: bytes | None) -> Results:
        with tempfile.TemporaryDirectory(prefix="holebeam-") as folder:
            if packed:
                solved = Solved.unpack(deck, packed, Path(folder))
            else:
                solved, _ = solve(deck, require_ccx(), Path(folder), self.accepted)
            instants: dict[tuple[int, int, float], Instant] = {}
            for block in solved.frd.blocks:
                when = (block.step, block.increment, block.value)
                instants.setdefault(when, Instant(block.value, {})).fields[block.name] = solved.read(block)
            return Results(solved.nodes, solved.elements, list(instants.values()))


@dataclass(frozen=True)
class DeckJob:
    """Solves a deck or unpacks its stored results, and then takes the outputs."""

    deck: Deck
    requests: list[Request]
    stored: Stored | None = None
    room: int = 0
    accepted: tuple[str, ...] = ()

    def __call__(self, folder: Path, stage: Callable[[str], None]) -> Extracted:
        notes, packed = None, None
        if self.stored:
            solved = Solved.unpack(self.deck, self.stored.packed, folder)
            if self.stored.record:
                notes = check_again(solved, self.stored.record, self.accepted)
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


def load_record(cache: Cache, key: str, deck: Deck) -> SolveRecord | None:
    """Return the record of a stored solve, or None if its results cannot be trusted without a new solve.

    Older stores have no record, but only the row's notes.
    """
    if saved := saved_record(cache, key):
        return SolveRecord(*saved)
    old = cache.outcomes(key, SOLVER_NOTES).get(SOLVER_NOTES)
    if old is None or deck.find("BUCKLE"):
        return None
    _, *warnings = Outcome(*old).note.removesuffix(LARGE_DISPLACEMENTS).split("ccx reports ")
    if len(warnings) >= _MOST_OLD_WARNINGS:
        return None
    return SolveRecord(join_images([warning.removesuffix("; ") for warning in warnings]), [])
