"""The elements of a deck, with the node numbers that the user gave them."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.ccx.deck.cards import Card, Deck, nodes_per_element
from orchestrator.ccx.deck.supports import coordinates

_coordinates = lru_cache(maxsize=2)(coordinates)
_FAMILIES = {
    "solid": r"D?C3D\d",
    "plane": r"CP[SE]\d",
    "axisymmetric": r"D?CAX\d",
    "shell": r"D?S\d",
    "membrane": r"M3D\d",
    "beam": r"B\d",
    "truss": r"T[23]D\d",
}


class DeckElement(NamedTuple):
    kind: str  # such as C3D20R
    family: str
    nodes: list[int]


def family(kind: str) -> str:
    """Springs, masses, gaps and networks are "other"."""
    return next((name for name, pattern in _FAMILIES.items() if re.match(pattern, kind)), "other")


def families(deck: Deck) -> set[str]:
    return {family(card.options.get("TYPE", "")) for card in deck.find("ELEMENT")}


@lru_cache(maxsize=2)
def deck_elements(deck: Deck) -> dict[int, DeckElement]:
    elements = {}
    for card in deck.find("ELEMENT"):
        kind = card.options.get("TYPE", "")
        group, count = family(kind), nodes_per_element(kind)
        numbers: list[int] = []
        for row in card.rows:
            numbers += [int(field) for field in row if field.isdecimal()]
            if len(numbers) > (count or 0):  # else the element goes on in the next line
                elements[numbers[0]] = DeckElement(kind, group, numbers[1:][:count])
                numbers = []
    return elements


def nodes_of(deck: Deck, *wanted: str) -> list[int]:
    """Return the nodes of the elements of these families."""
    if families(deck).isdisjoint(wanted):
        return []
    return list(
        {node for each in deck_elements(deck).values() if each.family in wanted for node in each.nodes}
    )


@lru_cache(maxsize=2)
def sections(deck: Deck) -> dict[int, Card]:
    """Return the section card of each element."""
    cards = deck.find("SOLIDSECTION", "SHELLSECTION", "MEMBRANESECTION", "BEAMSECTION", "BEAMGENERALSECTION")
    return {
        element: card for card in cards for element in deck.members(card.options.get("ELSET", ""), "ELSET")
    }


def places_of(deck: Deck, nodes: list[int]) -> Floats:
    ids, places = _coordinates(deck)
    return places[np.searchsorted(ids, nodes)]
