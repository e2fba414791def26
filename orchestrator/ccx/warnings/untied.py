"""Finds the warnings about nodes that a *TIE leaves free, where that does no harm."""

import re
from collections.abc import Sequence

import numpy as np

from orchestrator.ccx.deck.cards import Deck, is_whole, number
from orchestrator.ccx.deck.supports import coordinates

_UNTIED = re.compile(r"DOF (\d) of node (\d+) is not active")
_PLANE = ("CPS", "CPE", "CAX")
_OUT_OF_PLANE = "a *TIE of plane elements does not bind the direction z, in which they do not move"
_ON_SUPPORT = "a *TIE does not bind its edge in the directions that *BOUNDARY holds"


def harmless_untied(warnings: Sequence[str], deck: Deck) -> dict[str, str]:
    """Return a note for each harmless warning."""
    by_direction: dict[int, dict[str, int]] = {}
    for warning in warnings:
        if match := _UNTIED.search(warning):
            by_direction.setdefault(int(match[1]), {})[warning] = int(match[2])
    notes: dict[str, str] = {}
    for direction, untied in by_direction.items():
        nodes = set(untied.values())
        in_plane = nodes <= _plane_nodes(deck)
        if in_plane and direction == 3:
            notes |= dict.fromkeys(untied, _OUT_OF_PLANE)
        elif nodes <= _held_at_zero(deck, direction) and _is_edge(nodes, deck, in_plane):
            notes |= dict.fromkeys(untied, _ON_SUPPORT)
    return notes


def _plane_nodes(deck: Deck) -> set[int]:
    nodes: set[int] = set()
    for card in deck.find("ELEMENT"):
        if card.options.get("TYPE", "").startswith(_PLANE):
            nodes.update(int(field) for row in card.rows for field in row[1:] if is_whole(field))
    return nodes


def _is_edge(nodes: set[int], deck: Deck, in_plane: bool) -> bool:
    """A plane of symmetry cuts a flat tie along a straight line, and a tie of plane elements at one node."""
    if in_plane:
        return len(nodes) == 1
    numbers, xyz = coordinates(deck)
    points = xyz[np.isin(numbers, list(nodes))]
    extents = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(extents[1:].sum() <= 1e-4 * extents[0])


def _held_at_zero(deck: Deck, direction: int) -> set[int]:
    held, moved = set(), set()
    for card in deck.find("BOUNDARY"):
        for row in card.rows:
            target, first, last, value = [*row, "", "", ""][:4]
            if is_whole(first) and is_whole(last or first) and int(first) <= direction <= int(last or first):
                if number(value):
                    moved.update(deck.targets(target))
                else:
                    held.update(deck.targets(target))
    return held - moved
