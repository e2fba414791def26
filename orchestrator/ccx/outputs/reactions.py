"""Tells reactions from applied loads. The nodal force of CalculiX is the sum of the two."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from orchestrator.base.arrays import Floats, Integers
from orchestrator.ccx.deck.cards import Deck, number
from orchestrator.ccx.deck.supports import coordinates
from orchestrator.ccx.outputs.active_loads import FORCE_CARDS, HEAT_CARDS, Load, active_loads
from orchestrator.ccx.outputs.deck_mesh import DeckElement, deck_elements, places_of, sections
from orchestrator.ccx.outputs.local_axes import transformed_nodes
from orchestrator.ccx.outputs.nodal_loads import face_nodes, pressure_shares, shape_of, volume_shares

# With these cards a load may not act as it is written.
_UNFOLLOWED = ("RESTART", "MODELCHANGE", "NODALTHICKNESS", "HYPERELASTIC", "HYPERFOAM", "USERMATERIAL")
_AXES = {"1": 0, "2": 1, "3": 2, "X": 0, "Y": 1, "Z": 2}  # by the last letter of a component
_MESHED = ("solid", "plane", "axisymmetric")


def loads_on_supports(
    deck: Deck, step: int, nodes: Integers, component: str, at_end: bool
) -> tuple[Floats, list[str]]:
    """Return what to subtract from the nodal forces to get reactions, and notes.

    Nothing is subtracted unless each load is known and acts on a support: the force at a free node is its
    load, and the user may want just that. `at_end` tells that the step's loads have their full size.
    """
    axes = [_AXES[component[-1]]] if component[-1:] in _AXES else [0, 1, 2]
    notes = []
    if misses_equation_forces(deck, step, nodes, axes):
        notes.append(
            "these forces lack what a support takes through an *EQUATION; add its other nodes to the set"
        )
    loads = np.zeros((len(nodes), 3))
    loads[:, axes] = applied_forces(deck, step, nodes, at_end)[:, axes]
    if not loads.any():
        return loads, notes
    if np.isfinite(loads).all() and held(deck, step, nodes)[loads != 0].all():
        return loads, [
            *notes,
            "this is the whole reaction: the loads applied at the supports are accounted for",
        ]
    return np.zeros_like(loads), [*notes, "these forces include the loads applied at the nodes"]


def applied_forces(deck: Deck, step: int, nodes: Integers, at_end: bool) -> Floats:
    """Return the load at each node along x, y and z. It is NaN where there is one of unknown size."""
    loads = active_loads(deck, step, FORCE_CARDS)
    totals = {node: np.zeros(3) for node in nodes.tolist()}
    for load in loads:
        for node, force in _forces(deck, load, totals):
            if node in totals:
                totals[node] += force
    forces = np.array([totals[node] for node in nodes.tolist()]).reshape(-1, 3)
    forces[np.abs(forces) < 1e-9 * np.abs(np.nan_to_num(forces)).max(initial=0)] = 0  # rounding
    if not (at_end and _is_plain_static(deck, step)):
        forces[forces != 0] = np.nan
    forces[np.isin(nodes, transformed_nodes(deck)) & forces.any(axis=1)] = np.nan
    if loads:
        # CalculiX makes new nodes for shells and beams, and shares the loads among them.
        forces[~np.isin(nodes, coordinates(deck)[0])] = np.nan
    return forces


def heated_nodes(deck: Deck, step: int) -> list[int]:
    """Return the nodes at which heat is applied, or is exchanged by a film or by radiation."""
    return [node for load in active_loads(deck, step, HEAT_CARDS) for node in _loaded_nodes(deck, load)]


def held(deck: Deck, step: int, nodes: Integers) -> NDArray[np.bool_]:
    """Tell for each node whether a *BOUNDARY holds it along x, y and z."""
    cards = [card for card in deck.find("BOUNDARY") if card.step <= step]
    renewed = max((card.step for card in cards if card.options.get("OP") == "NEW"), default=0)
    by_axis: dict[int, list[int]] = {1: [], 2: [], 3: []}
    for row in (row for card in cards if card.step >= renewed for row in card.rows):
        directions = [int(field) for field in row[1:3] if field.isdecimal()]
        for axis, members in by_axis.items():
            if directions and directions[0] <= axis <= directions[-1]:
                members += deck.targets(row[0])
    return np.column_stack([np.isin(nodes, members) for members in by_axis.values()])


def misses_equation_forces(deck: Deck, step: int, nodes: Integers, axes: list[int]) -> bool:
    """Tell whether a support among the nodes also holds other nodes, through an *EQUATION.

    CalculiX reports that part of the reaction at those nodes, unless the support is in no element.
    """
    if not deck.find("EQUATION"):
        return False
    chosen, is_held = set(nodes.tolist()), held(deck, step, nodes)
    meshed = {node for element in deck_elements(deck).values() for node in element.nodes}
    supports = {(node, axis + 1) for axis in axes for node in meshed.intersection(nodes[is_held[:, axis]])}
    for terms in _equations(deck):
        if supports.intersection(terms) and not chosen.issuperset(node for node, _ in terms):
            return True
    return False


def _equations(deck: Deck) -> list[list[tuple[int, int]]]:
    """Return the node and the direction of each term."""
    equations: list[list[tuple[int, int]]] = [[]]
    for row in (row for card in deck.find("EQUATION") for row in card.rows):
        if len(row) < 3:  # the number of terms
            equations.append([])
        for node, direction in zip(row[::3], row[1::3], strict=False):
            if node.isdecimal() and direction.isdecimal():
                equations[-1].append((int(node), int(direction)))
    return equations


def _is_plain_static(deck: Deck, step: int) -> bool:
    if deck.find(*_UNFOLLOWED) or any("PERTURBATION" in card.options for card in deck.find("STEP")[:step]):
        return False
    return all(deck.procedures[each] == "STATIC" for each in range(1, step + 1))


def _forces(deck: Deck, load: Load, wanted: dict[int, Floats]) -> Iterator[tuple[int, Floats]]:
    nodes = _loaded_nodes(deck, load)
    if wanted.keys().isdisjoint(nodes):
        return
    if load.at_node:
        force = np.zeros(3)
        if load.label in ("1", "2", "3"):
            force[int(load.label) - 1] = load.values[0] if load.certain else np.nan
        yield load.target, force
        return
    forces = _element_forces(deck, load) if load.certain else None
    yield from zip(nodes, np.full((len(nodes), 3), np.nan) if forces is None else forces, strict=True)


def _loaded_nodes(deck: Deck, load: Load) -> list[int]:
    if load.at_node:
        return [load.target]
    element = deck_elements(deck).get(load.target)
    if element is None or element.family not in _MESHED:
        return element.nodes if element else []
    shape, nodes = shape_of(element.family == "solid", element.nodes)
    return [nodes[at] for at in face_nodes(shape, _face(load))] or nodes


def _face(load: Load) -> int:
    """Return the 3 of P3, or 0 for a load on the whole element."""
    match = re.match(r"[PSFR](\d)", load.label)
    return int(match[1]) if match else 0


def _element_forces(deck: Deck, load: Load) -> Floats | None:
    """Return the forces at `_loaded_nodes`, or None where they are not worked out here."""
    element = deck_elements(deck)[load.target]
    if element.family not in _MESHED or load.target not in sections(deck):
        return None
    shape, nodes = shape_of(element.family == "solid", element.nodes)
    places = places_of(deck, nodes)
    widths = _widths(deck, load.target, element, places)
    if load.label == "GRAV":
        density, direction = _density(deck, load.target), np.array([*load.values[1:], 0, 0, 0][:3])
        if density is None or not direction.any():
            return None
        weight = density * load.values[0] * direction / np.linalg.norm(direction)
        return np.outer(volume_shares(element.kind, shape, places, widths), weight)
    follows_shape = any(card.options.get("NLGEOM", "NO") != "NO" for card in deck.find("STEP"))
    if re.fullmatch(r"P\d", load.label) and face_nodes(shape, _face(load)) and not follows_shape:
        return load.values[0] * pressure_shares(shape, _face(load), places, widths)
    return None


def _widths(deck: Deck, element_number: int, element: DeckElement, places: Floats) -> Floats:
    if element.family == "axisymmetric":
        return 2 * np.pi * places[:, 0]
    rows = sections(deck)[element_number].rows
    thickness = number(rows[0][0]) if rows and element.family == "plane" else 1.0
    return np.full(len(places), thickness)


def _density(deck: Deck, element_number: int) -> float | None:
    """Return None for a density that depends on the temperature."""
    wanted, material = sections(deck)[element_number].options.get("MATERIAL"), None
    for card in deck.find("MATERIAL", "DENSITY"):
        if card.keyword == "MATERIAL":
            material = card.options.get("NAME")
        elif material == wanted and len(card.rows) == 1:
            return number(card.rows[0][0])
    return None
