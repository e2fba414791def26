"""Tells reactions from applied loads. The nodal force of CalculiX is the sum of the two.

A pressure or a weight gives a node the integral of the load times the node's shape function.
"""

import re
from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from orchestrator.base.arrays import Floats, Integers
from orchestrator.ccx.deck.cards import UNREADABLE, Card, Deck, number
from orchestrator.ccx.deck.load_lines import LoadLine
from orchestrator.ccx.deck.mesh import SURFACES, ElementCard, coordinates, deck_mesh, face_corners, places_of
from orchestrator.ccx.own_decks.acting_loads import AtNode, OnBody, OnElement, acting_by_step, held_directions
from orchestrator.ccx.own_decks.connections import MOVES, all_equations
from orchestrator.ccx.own_decks.outputs.interpolation import reference
from orchestrator.ccx.own_decks.outputs.meaning import transformed_nodes

_LINES = {2: "line2", 3: "line3"}  # by the number of nodes
# The .frd file, whose order the shape functions have, puts the middle nodes of the upper face last.
_FRD_ORDER = {
    "hex20": [*range(12), 16, 17, 18, 19, 12, 13, 14, 15],
    "wedge15": [*range(9), 12, 13, 14, 9, 10, 11],
}

# With these cards a load may not act as it is written.
_UNFOLLOWED = ("RESTART", "MODELCHANGE", "NODALTHICKNESS", "HYPERELASTIC", "HYPERFOAM", "USERMATERIAL")
_AXES = {"1": 0, "2": 1, "3": 2, "X": 0, "Y": 1, "Z": 2}  # by the last letter of a component
_FORCES = ("CLOAD", "DLOAD")
_HEAT = ("CFLUX", "DFLUX", "FILM", "RADIATE")


def loads_on_supports(
    deck: Deck, step: int, nodes: Integers, component: str, at_end: bool
) -> tuple[Floats, list[str]]:
    """Return what to subtract from the nodal forces to get reactions, and notes.

    Nothing is subtracted unless each load is known and acts on a support: the force at a free node is its
    load, and the user may want just that. `at_end` tells that the step's loads have their full size.
    """
    axes = [_AXES[component[-1]]] if component[-1:] in _AXES else [0, 1, 2]
    loads, notes = np.zeros((len(nodes), 3)), []
    try:
        if _misses_equation_forces(deck, step, nodes, axes):
            notes.append(
                "these forces lack what a support takes through an *EQUATION; add its other nodes to the set"
            )
        loads[:, axes] = applied_forces(deck, step, nodes, at_end)[:, axes]
        if not loads.any():
            return loads, notes
        if np.isfinite(loads).all() and held(deck, step, nodes)[loads != 0].all():
            notes.append("this is the whole reaction: the loads applied at the supports are accounted for")
            return loads, notes
    except UNREADABLE:
        return np.zeros_like(loads), ["these forces include any loads applied at the nodes"]
    return np.zeros_like(loads), [*notes, "these forces include the loads applied at the nodes"]


def applied_forces(deck: Deck, step: int, nodes: Integers, at_end: bool) -> Floats:
    """Return the load at each node along x, y and z. It is NaN where there is one of unknown size."""
    loads = list(_loads(deck, step, _FORCES))
    totals = {node: np.zeros(3) for node in nodes.tolist()}
    for place, line in loads:
        loaded = _loaded_nodes(deck, place)
        if totals.keys().isdisjoint(loaded):
            continue
        for node, force in zip(loaded, _forces(deck, place, line), strict=True):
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


def is_heated(deck: Deck, step: int, nodes: Integers) -> bool:
    """Tell whether heat may be applied at one of the nodes, or be exchanged by a film or by radiation."""
    try:
        heated = [node for place, _ in _loads(deck, step, _HEAT) for node in _loaded_nodes(deck, place)]
    except UNREADABLE:
        return True
    return bool(np.isin(nodes, heated).any())


def held(deck: Deck, step: int, nodes: Integers) -> NDArray[np.bool_]:
    """Tell for each node whether a *BOUNDARY holds it along x, y and z."""
    supports = held_directions(deck, step)
    rows = [[(node, direction) in supports for direction in MOVES] for node in nodes.tolist()]
    return np.array(rows, dtype=bool).reshape(-1, 3)


def _misses_equation_forces(deck: Deck, step: int, nodes: Integers, axes: list[int]) -> bool:
    """Tell whether a support among the nodes also holds other nodes, through an *EQUATION.

    CalculiX reports that part of the reaction at those nodes, unless the support is in no element.
    """
    if not deck.find("EQUATION"):
        return False
    mesh, chosen = deck_mesh(deck), set(nodes.tolist())
    meshed = chosen.intersection(mesh.family_nodes(*mesh.families))
    supports = held_directions(deck, step) & {(node, axis + 1) for node in meshed for axis in axes}
    for terms in all_equations(deck):
        has_support = any((term.node, term.direction) in supports for term in terms)
        if has_support and not chosen.issuperset(term.node for term in terms):
            return True
    return False


def _is_plain_static(deck: Deck, step: int) -> bool:
    if deck.find(*_UNFOLLOWED) or any("PERTURBATION" in card.options for card in deck.find("STEP")[:step]):
        return False
    return all(deck.procedures[each] == "STATIC" for each in range(1, step + 1))


def _loads(deck: Deck, step: int, kinds: tuple[str, ...]) -> Iterator[tuple[AtNode | OnElement, LoadLine]]:
    """Yield each line that acts in the step, for each of its nodes or elements."""
    for kind in kinds:
        for place, lines in acting_by_step(deck)[step][kind].items():
            if all(line.is_zero for line in lines):
                continue
            if isinstance(place, OnBody):
                elements = deck.targets(place.target, "ELSET")
                yield from product([OnElement(element, place.label) for element in elements], lines)
            else:
                yield from product([place], lines)


def _loaded_nodes(deck: Deck, place: AtNode | OnElement) -> list[int]:
    if isinstance(place, AtNode):
        return [place.node]
    card = deck_mesh(deck).card_of.get(place.element)
    if card is None:
        return []
    shape = _integrated_shape(card)
    if shape is None:
        return card.nodes_of(place.element)
    nodes = _in_frd_order(shape, card.nodes_of(place.element))
    return [nodes[at] for at in _face_nodes(shape, _face(place))] or nodes


def _integrated_shape(card: ElementCard) -> str | None:
    """Return the shape of elements whose loads are worked out here."""
    return card.shape if card.family in ("solid", "plane") else None


def _face(place: OnElement) -> int:
    """Return the 3 of P3, or 0 for a load on the whole element."""
    match = re.match(r"[PSFR](\d)", place.label)
    return int(match[1]) if match else 0


def _forces(deck: Deck, place: AtNode | OnElement, line: LoadLine) -> Floats:
    """Return the force at each of `_loaded_nodes`. It is NaN where its size is not worked out here."""
    if isinstance(place, AtNode):
        force = np.zeros((1, 3))
        if place.direction in MOVES:
            force[0, place.direction - 1] = line.value if line.acts_as_written else np.nan
        return force
    if line.acts_as_written and (forces := _element_forces(deck, place, line)) is not None:
        return forces
    return np.full((len(_loaded_nodes(deck, place)), 3), np.nan)


def _element_forces(deck: Deck, place: OnElement, line: LoadLine) -> Floats | None:
    mesh = deck_mesh(deck)
    card, section = mesh.card_of[place.element], mesh.section_of.get(place.element)
    shape = _integrated_shape(card)
    if shape is None or section is None:
        return None
    xyz = places_of(deck, _in_frd_order(shape, card.nodes_of(place.element)))
    widths = _widths(card, section, xyz)
    if place.label == "GRAV":
        density, direction = _density(deck, section), np.array(line.gravity_vector)
        if density is None or not direction.any():
            return None
        weight = density * line.value * direction / np.linalg.norm(direction)
        return np.outer(_volume_shares(card.kind, shape, xyz, widths), weight)
    is_pressure = re.fullmatch(r"P\d?", line.label) and _face_nodes(shape, _face(place))
    if is_pressure and not deck.has_large_displacements:  # Else it follows the deformed face.
        return line.value * _pressure_shares(shape, _face(place), xyz, widths)
    return None


def _widths(card: ElementCard, section: Card, xyz: Floats) -> Floats:
    if card.is_axisymmetric:
        return 2 * np.pi * xyz[:, 0]
    if card.family == "plane" and section.rows:
        return np.full(len(xyz), number(section.rows[0][0]))
    return np.ones(len(xyz))


def _density(deck: Deck, section: Card) -> float | None:
    """Return None for a density that depends on the temperature."""
    wanted, material = section.options.get("MATERIAL"), None
    for card in deck.find("MATERIAL", "DENSITY"):
        if card.keyword == "MATERIAL":
            material = card.options.get("NAME")
        elif material == wanted and len(card.rows) == 1:
            return number(card.rows[0][0])
    return None


def _in_frd_order(shape: str, nodes: list[int]) -> list[int]:
    """Return the nodes of an element of the deck in the order that is used here."""
    return [nodes[at] for at in _FRD_ORDER.get(shape, range(len(nodes)))]


@cache
def _face_nodes(shape: str, face: int) -> list[int]:
    """Return the positions in the element of the nodes of a face, corners first. Empty if there is none."""
    faces = face_corners(shape)
    if not 1 <= face <= len(faces):
        return []
    local, corners = reference(shape).nodes, faces[face - 1]
    middles = []
    for start, end in zip(corners, [*corners[1:], corners[0]], strict=True):
        middles += np.flatnonzero((local == (local[start] + local[end]) / 2).all(axis=1)).tolist()
    return corners + list(dict.fromkeys(middles))


def _volume_shares(kind: str, shape: str, places: Floats, widths: Floats) -> Floats:
    """Return each node's share of the volume. `widths` is 1, the thickness or 2 pi r, at each node."""
    order = 3
    if shape in ("hex8", "quad4"):
        order = 1 if kind.endswith("R") else 2
    elif kind.endswith("R"):
        order = 2
    functions, slopes, weights = _integration_points(shape, order)
    jacobians = slopes @ places[:, : slopes.shape[1]]
    return (weights * np.abs(np.linalg.det(jacobians)) * (functions @ widths)) @ functions


def _pressure_shares(shape: str, face: int, places: Floats, widths: Floats) -> Floats:
    """Return the force at each of `_face_nodes` from a pressure of 1, which pushes into the element."""
    on_face = _face_nodes(shape, face)
    is_edge = shape in SURFACES.values()
    functions, slopes, weights = _integration_points((_LINES if is_edge else SURFACES)[len(on_face)], 3)
    tangents = slopes @ places[on_face]
    normals = np.cross(tangents[:, 0], [0, 0, 1] if is_edge else tangents[:, 1])
    forces = functions.T @ (normals * (weights * (functions @ widths[on_face]))[:, None])
    # By the order of the corners these normals point inwards, but for a wedge's and those of an edge.
    if is_edge or (shape.startswith("wedge") and face > 1):
        return -forces
    return forces


@cache
def _integration_points(shape: str, order: int) -> tuple[Floats, Floats, Floats]:
    """Return the shape functions, their slopes and the weight at each Gauss point."""
    element = reference(shape)
    size = element.nodes.shape[1]
    roots, factors = np.polynomial.legendre.leggauss(order)
    points = np.array(list(product((roots + 1) / 2, repeat=size)))
    weights = np.array(list(product(factors / 2, repeat=size))).prod(axis=1)
    for axis in range(1, element.simplex):  # Squeeze the square or cube into a triangle or tetrahedron.
        room = 1 - points[:, :axis].sum(axis=1)
        points[:, axis] *= room
        weights *= room
    # No function is more than quadratic along an axis, so central differences are exact.
    slopes = [
        element.functions(points + step) - element.functions(points - step) for step in np.eye(size) / 2
    ]
    return element.functions(points), np.stack(slopes, axis=1), weights
