"""Finds rigid motion that a deck's supports leave free. CalculiX solves such a model without a warning."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orchestrator.base.arrays import Floats, Integers
from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import UNREADABLE, Deck, nodes_per_element
from orchestrator.ccx.deck.load_lines import lines_of, load_lines
from orchestrator.ccx.deck.mesh import ElementCard, coordinates, deck_mesh, positions
from orchestrator.ccx.own_decks.acting_loads import held_directions
from orchestrator.ccx.own_decks.connections import EquationTerm, all_equations

_MOTIONS = (*(f"move along {axis}" for axis in "xyz"), *(f"turn about {axis}" for axis in "xyz"))
# These join or hold parts in ways that are not followed here. The size of the displacements must tell.
_OTHER_LINKS = (
    "TRANSFORM", "MPC", "CONTACTPAIR", "TIE", "RIGIDBODY", "COUPLING", "DISTRIBUTINGCOUPLING", "SUBMODEL",
    "PRE-TENSIONSECTION", "RESTART",
)  # fmt: skip


class _Restraints(NamedTuple):
    """The terms of all equations. A held direction is an equation of one term."""

    equation: Integers  # in rising order
    node: Integers  # the position among the deck's nodes
    direction: Integers
    coefficient: Floats

    def linked_nodes(self) -> Integers:
        """Return a row for each term: its node, and the first node of its equation."""
        first_term = np.searchsorted(self.equation, self.equation)
        return np.column_stack([self.node, self.node[first_term]])

    def matrix(self, places: Floats, inside: NDArray[np.bool_]) -> Floats:
        """Return how much each rigid motion of a part violates each equation."""
        own = inside[self.node]
        terms = _motion(places[self.node[own]], self.direction[own]) * self.coefficient[own, None]
        matrix = np.zeros((self.equation.max(initial=0) + 1, 6))
        np.add.at(matrix, self.equation[own], terms)
        return matrix


def check_supports(deck: Deck) -> list[str]:
    """Raise SolveError if a static load can move a part without strain. Other free motion gives a note."""
    steps = [step for step, kind in deck.procedures.items() if kind in ("STATIC", "BUCKLE")]
    kinds = [card.options.get("TYPE", "") for card in deck.find("ELEMENT")]
    if not steps or not kinds or "SPRING1" in kinds:
        return []
    if not deck.find("BOUNDARY", "EQUATION", "RESTART"):
        raise SolveError("the model is singular: it has no supports. Add *BOUNDARY")
    if deck.find(*_OTHER_LINKS) or not all(map(nodes_per_element, kinds)):
        return []
    if _holds_a_missing_set(deck):
        return []
    # Under large displacements the load itself can hold a part, and where it does not nothing converges.
    linear = not deck.has_large_displacements
    notes = []
    # What cannot be read here is left to CalculiX, whose message names the card.
    with contextlib.suppress(*UNREADABLE):
        for step in _steps_with_new_supports(deck, steps):
            for freedom, loaded in _free_motions(deck, step):
                if loaded and linear:
                    raise SolveError(f"the model is singular: {freedom}. Hold it with *BOUNDARY")
                notes.append(f"{freedom}, so the displacements may hold any amount of that")
    return notes[:1]


def _holds_a_missing_set(deck: Deck) -> bool:
    """Another check or CalculiX names that set, which is the better message."""
    try:
        return any(not deck.targets(line.target) for line in load_lines(deck, "BOUNDARY"))
    except UNREADABLE:
        return True


def _steps_with_new_supports(deck: Deck, steps: list[int]) -> list[int]:
    """Return the first of the steps, and those from the next OP=NEW on. Only that takes supports away."""
    changes = {card.step for card in deck.find("BOUNDARY") if card.options.get("OP") == "NEW"}
    return [step for step in steps if step == steps[0] or any(steps[0] < each <= step for each in changes)]


def _free_motions(deck: Deck, step: int) -> Iterator[tuple[str, bool]]:
    """Describe each rigid motion that is free in a step, and tell whether a load may drive it."""
    ids, places = coordinates(deck)
    cards = deck_mesh(deck).element_cards
    elements = [positions(ids, card.nodes) for card in cards]
    restraints = _restraints(deck, step, ids)
    part_of_node = _parts(len(ids), [*elements, restraints.linked_nodes()])
    parts = np.unique(np.concatenate([part_of_node[nodes[:, 0]] for nodes in elements]))
    for part in parts:
        inside = part_of_node == part
        own_cards = [card for card, nodes in zip(cards, elements, strict=True) if inside[nodes[:, 0]].any()]
        if all(card.family in ("spring", "mass") for card in own_cards):
            continue
        what = "the model" if len(parts) == 1 else f"the part with node {ids[inside][0]}"
        local = (places - places[inside].mean(axis=0)) / (np.ptp(places[inside], axis=0).max() or 1)
        for mode in _free_modes(restraints.matrix(local, inside), _possible_motions(own_cards)):
            # A straight bar that turns about its own axis moves no node.
            if np.abs(mode[:3] + np.cross(mode[3:], local[inside])).max() > 1e-6:
                loaded = _drives(deck, ids, local, inside, mode)
                yield f"in step {step} the supports leave {what} free to {_name_of(mode)}", loaded


def _possible_motions(cards: list[ElementCard]) -> list[int]:
    """Return the indices in `_MOTIONS` of those that a part of these elements has."""
    if any(card.is_axisymmetric for card in cards):
        return [1]
    if any(card.family == "plane" or card.kind.startswith(("T2D", "B21")) for card in cards):
        return [0, 1, 5]
    return [0, 1, 2, 3, 4, 5]


def _free_modes(matrix: Floats, possible: list[int]) -> Floats:
    """Return a row for each mix of the possible motions that strains no restraint."""
    padded = np.concatenate([matrix, np.zeros((6, 6))])  # so that there is a singular value for each motion
    _, strengths, mixes = np.linalg.svd(padded[:, possible], full_matrices=False)
    free = mixes[strengths < 1e-9]
    modes = np.zeros((len(free), 6))
    modes[:, possible] = free
    return modes


def _name_of(mode: Floats) -> str:
    turn = np.abs(mode[3:])
    if turn.max() > 1e-6:
        return _MOTIONS[3 + turn.argmax()]
    return _MOTIONS[np.abs(mode).argmax()]


def _drives(deck: Deck, ids: Integers, places: Floats, inside: NDArray[np.bool_], mode: Floats) -> bool:
    """Tell whether the point loads of some card do work in a motion. Other loads are taken to."""
    for card in deck.find("CLOAD"):
        loads = [
            (node, int(line.field(1)), line.value)
            for line in lines_of(card)
            for node in deck.targets(line.target)
        ]
        table = np.array(loads).reshape(-1, 3)
        node = positions(ids, table[:, 0].astype(np.int64))
        work = _motion(places[node], table[:, 1].astype(int)) @ mode * table[:, 2]
        if abs(work[inside[node]].sum()) > 1e-12 * np.abs(table[:, 2]).sum():
            return True
    return bool(deck.find("DLOAD", "DSLOAD"))


def _parts(count: int, links: list[Integers]) -> Integers:
    """Label the nodes so that those in one row of `links` have one label."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    first = np.concatenate([np.repeat(nodes[:, 0], nodes.shape[1]) for nodes in links])
    others = np.concatenate([nodes.ravel() for nodes in links])
    return connected_components(coo_array((np.ones(len(first)), (first, others)), (count, count)), False)[1]


def _motion(places: Floats, directions: Integers) -> Floats:
    """Return what each of the six rigid motions does to directions 1 to 6 at these places."""
    rows = np.eye(6)[directions - 1]
    rows[:, 3:] += np.cross(places, rows[:, :3])
    return rows


def _restraints(deck: Deck, step: int, ids: Integers) -> _Restraints:
    held = [[EquationTerm(node, direction, 1.0)] for node, direction in sorted(held_directions(deck, step))]
    rows = [
        (index, term.node, term.direction, term.coefficient)
        for index, terms in enumerate(held + all_equations(deck))
        for term in terms
        if term.direction <= 6
    ]
    table = np.array(rows).reshape(-1, 4)
    equation, node, direction = table[:, :3].astype(np.int64).T
    return _Restraints(equation, positions(ids, node), direction, table[:, 3])
