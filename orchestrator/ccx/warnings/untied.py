"""Finds the warnings about nodes that a *TIE leaves free, where that does no harm."""

import re
from collections.abc import Sequence

import numpy as np

from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.load_lines import load_lines
from orchestrator.ccx.deck.mesh import deck_mesh, places_of

_UNTIED = re.compile(r"DOF (\d) of node (\d+) is not active")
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
        in_plane = nodes.issubset(deck_mesh(deck).family_nodes("plane"))
        if in_plane and direction == 3:
            notes |= dict.fromkeys(untied, _OUT_OF_PLANE)
        elif nodes <= _held_at_zero(deck, direction) and _is_edge(nodes, deck, in_plane):
            notes |= dict.fromkeys(untied, _ON_SUPPORT)
    return notes


def _is_edge(nodes: set[int], deck: Deck, in_plane: bool) -> bool:
    """A plane of symmetry cuts a flat tie along a straight line, and a tie of plane elements at one node."""
    if in_plane:
        return len(nodes) == 1
    points = places_of(deck, list(nodes))
    extents = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(extents[1:].sum() <= 1e-4 * extents[0])


def _held_at_zero(deck: Deck, direction: int) -> set[int]:
    held, moved = set(), set()
    for line in load_lines(deck, "BOUNDARY"):
        if direction not in line.directions:
            continue
        if line.is_zero:
            held.update(deck.targets(line.target))
        else:
            moved.update(deck.targets(line.target))
    return held - moved
