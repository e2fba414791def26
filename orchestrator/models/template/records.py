"""Keeps the record of each deck's solve in the store. Older stores have none, but only the row's notes."""

from collections.abc import Sequence
from typing import Any

from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.log import join_images
from orchestrator.ccx.solved import LARGE_DISPLACEMENTS, SolveRecord
from orchestrator.criteria.base import Outcome
from orchestrator.models.computation import Cache

# Among the outcomes of a deck: what its checks and CalculiX had to say. No output can have this name.
SOLVER_NOTES = "solver"
_MOST_OLD_WARNINGS = 3  # The notes of an older store end after so many.


def save_record(cache: Cache, key: str, record: Sequence[Any]) -> None:
    cache.set_note(f"record {key}", record)


def saved_record(cache: Cache, key: str) -> list[Any] | None:
    return cache.note(f"record {key}")


def load_record(cache: Cache, key: str, deck: Deck) -> SolveRecord | None:
    """Return the record of a stored solve, or None if its results cannot be trusted without a new solve."""
    if saved := saved_record(cache, key):
        return SolveRecord(*saved)
    old = cache.outcomes(key, SOLVER_NOTES).get(SOLVER_NOTES)
    if old is None or deck.find("BUCKLE"):
        return None
    _, *warnings = Outcome(*old).note.removesuffix(LARGE_DISPLACEMENTS).split("ccx reports ")
    if len(warnings) >= _MOST_OLD_WARNINGS:
        return None
    return SolveRecord(join_images([warning.removesuffix("; ") for warning in warnings]), [])
