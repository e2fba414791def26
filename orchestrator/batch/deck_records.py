"""Keeps the record of each deck's solve in the store. Older stores have none, but only the row's notes."""

from orchestrator.batch.ledger import SOLVER_NOTES
from orchestrator.batch.store import Store
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.log import join_images
from orchestrator.ccx.solved import LARGE_DISPLACEMENTS, SolveRecord

_MOST_OLD_WARNINGS = 3  # The notes of an older store end after so many.


def save_record(store: Store, key: str, record: SolveRecord) -> None:
    store.set_note(f"record {key}", record)


def load_record(store: Store, key: str, deck: Deck) -> SolveRecord | None:
    """Return the record of a stored solve, or None if its results cannot be trusted without a new solve."""
    if saved := store.note(f"record {key}"):
        return SolveRecord(*saved)
    old = store.outcomes(key, SOLVER_NOTES).get(SOLVER_NOTES)
    if old is None or deck.find("BUCKLE"):
        return None
    _, *warnings = old.note.removesuffix(LARGE_DISPLACEMENTS).split("ccx reports ")
    if len(warnings) >= _MOST_OLD_WARNINGS:
        return None
    return SolveRecord(join_images([warning.removesuffix("; ") for warning in warnings]), [])
