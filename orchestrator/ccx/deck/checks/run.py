"""Runs the checks of a user's deck that need no solve. Each kind of check has a file of its own."""

import contextlib
from collections.abc import Iterator

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import UNREADABLE, Card, Deck
from orchestrator.ccx.deck.checks.carried_loads import check_steps
from orchestrator.ccx.deck.checks.idle_links import check_links
from orchestrator.ccx.deck.checks.idle_loads import check_loads
from orchestrator.ccx.deck.checks.lines import check_text, line_problems, surplus_node_notes
from orchestrator.ccx.deck.checks.materials import elastic_problems
from orchestrator.ccx.deck.checks.skew_moments import skew_moment_notes
from orchestrator.ccx.deck.connections import Connections
from orchestrator.ccx.deck.mesh import deck_mesh


def check_deck(deck: Deck) -> list[str]:
    """Raise SolveError for a deck that would give wrong numbers. Return notes on what only may be wrong."""
    check_cards(deck)
    ends = {card.step for card in deck.find("ENDSTEP")}
    for card in deck.find("STEP"):
        if card.step not in ends:
            raise SolveError(f"the {card.place} has no *END STEP")
    if not deck.procedures:
        raise SolveError("the deck has no *STEP, so nothing would be computed")
    return [*deck.notes, *surplus_node_notes(deck), *_check_model(deck)]


def check_cards(deck: Deck) -> None:
    """Raise SolveError for a line that CalculiX would misread."""
    check_text(deck)
    for card in deck.cards:
        with contextlib.suppress(ValueError):  # CalculiX itself reports a field that is no number.
            for problem in _problems(card, deck):
                raise SolveError(f"{card.place}: {problem}")


def _problems(card: Card, deck: Deck) -> Iterator[str]:
    yield from line_problems(card, deck)
    if card.keyword == "ELASTIC":
        yield from elastic_problems(card, "STATIC" in deck.procedures.values())


def _check_model(deck: Deck) -> list[str]:
    if not deck.find("ELEMENT") or any("READ" in card.options for card in deck.find("RESTART")):
        return []  # The mesh is not in the deck.
    try:
        mesh = deck_mesh(deck)
        connections = Connections(mesh)
        return [
            *check_links(mesh, connections),
            *check_loads(mesh, connections),
            *check_steps(deck),
            *skew_moment_notes(mesh),
        ]
    except UNREADABLE:
        # Most likely CalculiX cannot read it either, and then its message names the card.
        return ["the loads and constraints were not checked, because a card could not be read"]
