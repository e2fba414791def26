"""Finds rigid motion that a deck's supports leave free. CalculiX solves such a model without a warning."""

import contextlib
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from orchestrator.base.arrays import Floats, Integers
from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Deck, nodes_per_element, number
from orchestrator.ccx.deck.connections import equations
from orchestrator.ccx.deck.mesh_cards import DeckMesh, coordinates, positions

__all__ = ["check_supports", "coordinates"]

_MOTIONS = (*(f"move along {axis}" for axis in "xyz"), *(f"turn about {axis}" for axis in "xyz"))
# These join or hold parts in ways that are not followed here. The size of the displacements must tell.
_OTHER_LINKS = (
    "TRANSFORM", "MPC", "CONTACTPAIR", "TIE", "RIGIDBODY", "COUPLING", "DISTRIBUTINGCOUPLING", "SUBMODEL",
    "PRE-TENSIONSECTION", "RESTART",
)  # fmt: skip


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
    # Under large displacements the load itself can hold a part, and where it does not nothing converges.
    linear = not any(card.options.get("NLGEOM", "NO") != "NO" for card in deck.find("STEP"))
    notes = []
    # What cannot be read here is left to CalculiX, whose message names the card.
    with contextlib.suppress(ValueError, LookupError):
        for step in _steps_with_new_supports(deck, steps):
            for freedom, loaded in _free_motions(deck, step):
                if loaded and linear:
                    raise SolveError(f"the model is singular: {freedom}. Hold it with *BOUNDARY")
                notes.append(f"{freedom}, so the displacements may hold any amount of that")
    return notes[:1]


def _steps_with_new_supports(deck: Deck, steps: list[int]) -> list[int]:
    """Return the first of the steps, and those from the next OP=NEW on. Only that takes supports away."""
    changes = {card.step for card in deck.find("BOUNDARY") if card.options.get("OP") == "NEW"}
    return [step for step in steps if step == steps[0] or any(steps[0] < each <= step for each in changes)]


def _free_motions(deck: Deck, step: int) -> Iterator[tuple[str, bool]]:
    """Describe each rigid motion that is free in a step, and tell whether a load may drive it."""
    ids, places = coordinates(deck)
    blocks = [(card.kind, positions(ids, card.nodes)) for card in DeckMesh(deck).element_cards]
    terms = _equation_terms(deck)
    row, direction = terms[:, 0].astype(int), terms[:, 2].astype(int)
    node = positions(ids, terms[:, 1].astype(np.int64))
    links = [nodes for _, nodes in blocks] + [np.column_stack([node, node[np.searchsorted(row, row)]])]
    part = _parts(len(ids), links)
    held = np.array(list(_held(deck, step)), dtype=np.int64).reshape(-1, 2)
    held_node = positions(ids, held[:, 0])
    meshed = np.unique(np.concatenate([part[nodes[:, 0]] for _, nodes in blocks]))
    for label in meshed:
        inside = part == label
        kinds = {kind[:3] for kind, nodes in blocks if inside[nodes[:, 0]].any()}
        possible = (
            [1] if "CAX" in kinds else [0, 1, 5] if kinds & {"CPS", "CPE", "T2D", "B21"} else [*range(6)]
        )
        if kinds <= {"SPR", "MAS"}:
            continue
        local = (places - places[inside].mean(axis=0)) / (np.ptp(places[inside], axis=0).max() or 1)
        tied = np.zeros((row.max(initial=0) + 1, 6))
        np.add.at(tied, row, _motion(local[node], direction) * (terms[:, 3] * inside[node])[:, None])
        fixed = _motion(local[held_node], held[:, 1])[inside[held_node]]
        rows = np.concatenate([fixed, tied, np.zeros((6, 6))])[:, possible]
        _, strength, modes = np.linalg.svd(rows, full_matrices=False)
        for free in modes[strength < 1e-9]:
            mode = np.zeros(6)
            mode[possible] = free
            # A straight bar that turns about its own axis moves no node.
            if np.abs(mode[:3] + np.cross(mode[3:], local[inside])).max() > 1e-6:
                what = "the model" if len(meshed) == 1 else f"the part with node {ids[inside][0]}"
                turn = np.abs(mode[3:])
                motion = _MOTIONS[3 + turn.argmax() if turn.max() > 1e-6 else np.abs(mode).argmax()]
                loaded = _drives(deck, ids, local, inside, mode)
                yield f"in step {step} the supports leave {what} free to {motion}", loaded


def _drives(deck: Deck, ids: Integers, places: Floats, inside: NDArray[np.bool_], mode: Floats) -> bool:
    """Tell whether the point loads of some card do work in a motion. Other loads are taken to."""
    for card in deck.find("CLOAD"):
        loads = [(node, int(row[1]), number(row[2])) for row in card.rows for node in deck.targets(row[0])]
        table = np.array(loads).reshape(-1, 3)
        node = positions(ids, table[:, 0].astype(np.int64))
        work = _motion(places[node], table[:, 1].astype(int)) @ mode * table[:, 2] * inside[node]
        if abs(work.sum()) > 1e-12 * np.abs(table[:, 2]).sum():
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


def _equation_terms(deck: Deck) -> Floats:
    """Return a row for each term: the index of its equation, the node, the direction and the coefficient."""
    found = [terms for card in deck.find("EQUATION") for terms in equations(card)]
    rows = []
    for index, terms in enumerate(found):
        rows += [
            (index, term.node, term.direction, term.coefficient) for term in terms if term.direction <= 6
        ]
    return np.array(rows).reshape(-1, 4)


def _held(deck: Deck, step: int) -> Iterator[tuple[int, int]]:
    cards = [card for card in deck.find("BOUNDARY") if card.step <= step]
    renewed = max((card.step for card in cards if card.options.get("OP") == "NEW"), default=0)
    for card in cards:
        for row in card.rows if card.step >= renewed else ():
            first = int(row[1])
            last = int(row[2]) if len(row) > 2 and row[2] else first
            nodes = deck.targets(row[0])
            if not nodes:
                raise LookupError
            yield from ((node, each) for node in nodes for each in range(max(first, 1), min(last, 6) + 1))
