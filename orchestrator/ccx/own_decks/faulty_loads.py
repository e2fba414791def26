"""Finds loads and supports that CalculiX accepts without a word, but drops, doubles or applies wrongly."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Card, Deck, is_whole, number
from orchestrator.ccx.deck.load_lines import (
    BODY_LOADS,
    ON_ELEMENTS,
    ON_NODES,
    TEMPERATURE,
    LoadLine,
    lines_of,
    load_lines,
)
from orchestrator.ccx.deck.mesh import DeckMesh, ElementCard, face_corners, places_of
from orchestrator.ccx.own_decks.connections import MOVES, TURNS, Connections, couplings

_DIRECTIONS = (*MOVES, *TURNS, TEMPERATURE)  # The others belong to fluids and to electric fields.

_ANGLE = 1e-2  # in radians; a smaller slope counts as none
_DEFECT = "This is a defect of CalculiX"


def check_loads(mesh: DeckMesh, connections: Connections) -> list[str]:
    """Raise SolveError for a load that is lost or doubled. Return one note on each kind of lesser doubt."""
    deck = mesh.deck
    for line in load_lines(deck, "CLOAD", "CFLUX"):
        _check_point_load(line, deck, connections)
    for line in load_lines(deck, "BOUNDARY"):
        _check_prescribed_value(line, deck, connections)
    for card in deck.find("TEMPERATURE"):
        _check_temperatures(card, deck, connections)
    for line in load_lines(deck, *ON_ELEMENTS):
        _check_distributed_load(line, mesh)
    kinds = (
        _supports_of_couplings(deck),
        _idle_supports(deck, connections),
        _turning_rigid_bodies(deck, connections),
        _numbers_that_name_sets(deck),
        _loads_of_other_procedures(mesh),
        _temperatures_without_expansion(deck),
    )
    return [note for notes in kinds if (note := next(notes, None))]


def _why_idle(node: int, direction: int, connections: Connections) -> str:
    if connections.is_loose(node):
        return f"node {node} belongs to no element, and nothing joins it to one"
    if direction in TURNS:
        return (
            f"node {node} has no rotation {direction}. Only beams, shells and couplings have rotations; "
            "a rigid body turns by directions 1 to 3 of its ROT NODE"
        )
    return f"node {node} is not joined to the model in direction {direction}"


def _refuse_repeats(line: LoadLine, what: str, listed: Sequence[Hashable]) -> None:
    if len(set(listed)) < len(listed):
        member, count = Counter(listed).most_common(1)[0]
        raise SolveError(
            f"{line} would load {what} {member} {count} times, because {line.target} lists it "
            f"{count} times. List it once"
        )


def _nodes(line: LoadLine, deck: Deck) -> list[int]:
    """Return the nodes of a line. CalculiX itself reports a set that does not exist."""
    nodes = deck.listed_targets(line.target)
    if not nodes and not line.is_zero and line.target in deck.set_names():
        raise SolveError(f"{line} does nothing: the set {line.target} is empty")
    return nodes


def _check_point_load(line: LoadLine, deck: Deck, connections: Connections) -> None:
    (direction,) = line.directions
    if line.is_zero or direction not in _DIRECTIONS:
        return
    nodes = _nodes(line, deck)
    _refuse_repeats(line, "node", nodes)
    for node in nodes:
        if node not in connections.joined[direction]:
            raise SolveError(f"{line} gives a load that is lost: {_why_idle(node, direction, connections)}")


def _holds_nothing(line: LoadLine, nodes: list[int], connections: Connections) -> bool:
    if any(direction not in _DIRECTIONS for direction in line.directions):
        return False
    return all(connections.joined[direction].isdisjoint(nodes) for direction in line.directions)


def _check_prescribed_value(line: LoadLine, deck: Deck, connections: Connections) -> None:
    if not line.directions:
        raise SolveError(f"{line} does nothing: its last direction is lower than its first")
    nodes = _nodes(line, deck)
    if nodes and not line.is_zero and _holds_nothing(line, nodes, connections):
        raise SolveError(f"{line} does nothing: {_why_idle(nodes[0], line.directions[0], connections)}")


def _check_temperatures(card: Card, deck: Deck, connections: Connections) -> None:
    """A field of temperatures often covers spare nodes too, so the card is judged as a whole."""
    nodes = [node for line in lines_of(card) for node in _nodes(line, deck)]
    if nodes and all(map(connections.is_loose, nodes)):
        raise SolveError(f"{card.place} does nothing: {_why_idle(nodes[0], TEMPERATURE, connections)}")


def _check_distributed_load(line: LoadLine, mesh: DeckMesh) -> None:
    deck, target = mesh.deck, line.target
    if line.is_zero:
        return
    if not is_whole(target) and target not in deck.set_names("ELSET"):
        if mesh.surface_cards(target) and not mesh.faces(target):
            raise SolveError(f"{line} does nothing: the surface {target} has no faces")
        _refuse_repeats(line, "face", [f"{label} of element {each}" for each, label in mesh.faces(target)])
        return
    elements = deck.listed_targets(target, "ELSET")
    cards = {id(card): card for card in map(mesh.card_of.get, elements) if card}.values()
    if not cards:
        raise SolveError(f"{line} does nothing: {target} names no element of the deck")
    if line.label in BODY_LOADS:
        _check_body_load(line, {card.family for card in cards})
        return
    if line.card.keyword not in ("FILM", "RADIATE"):  # A second one of these replaces the first.
        _refuse_repeats(line, "element", elements)
    for card in cards:
        if not _takes(card, line.label):
            raise SolveError(
                f"{line} gives a load that is lost or misplaced: {card.kind} takes no {line.label}. "
                "Name one of its faces by number, or use a *SURFACE"
            )


def _check_body_load(line: LoadLine, families: set[str]) -> None:
    if families == {"spring"}:
        raise SolveError(f"{line} does nothing: springs have no mass")
    if line.label != "GRAV":
        return
    x, y, z = line.gravity_vector
    if x == y == z == 0:
        raise SolveError(f"{line} gives gravity no direction")
    if families == {"plane"} and abs(z) > 1e-6 * (abs(x) + abs(y)):
        raise SolveError(f"{line} gives a load that is lost: plane elements take no load along z")


def _takes(card: ElementCard, label: str) -> bool:
    """Tell whether elements have the face that the label of a load names."""
    if card.family in ("shell", "other"):
        return True
    if label == "P" or label.startswith("EDNOR") or card.family in ("spring", "mass"):
        return not label.startswith(("P", "EDNOR"))
    if label == "S":
        return False
    if label == "BZ":
        return card.family != "plane"
    face = re.match(r"[PSFR](\d)", label)
    if face and card.shape:
        return 1 <= int(face[1]) <= len(face_corners(card.shape))
    return True


def _supports_of_couplings(deck: Deck) -> Iterator[str]:
    """*DISTRIBUTING only spreads the loads of its reference node. The node does not move with the surface."""
    references = {each.node for each in couplings(deck) if each.rule.keyword == "DISTRIBUTING"}
    if not references:
        return
    doubts = []
    for line in load_lines(deck, "BOUNDARY"):
        if references.intersection(deck.targets(line.target)):
            doubt = f"{line} does not hold the surface: *DISTRIBUTING passes on only loads. Use *KINEMATIC"
            if not line.is_zero:
                raise SolveError(doubt)
            doubts.append(doubt)
    yield from doubts


def _idle_supports(deck: Deck, connections: Connections) -> Iterator[str]:
    """A support may name more directions than its nodes have, so long as it holds them in some direction."""
    lines = load_lines(deck, "BOUNDARY")
    idle = [line for line in lines if _holds_nothing(line, deck.targets(line.target), connections)]
    holding = {
        line.target for line in lines if not _holds_nothing(line, deck.targets(line.target), connections)
    }
    for line in idle:
        nodes = deck.targets(line.target)
        if not nodes:
            yield f"{line} holds nothing: the set {line.target} is empty"
        elif line.target in holding:
            continue
        elif line.directions != [3] or all(map(connections.is_loose, nodes)):  # A plane model has no z.
            yield f"{line} holds nothing: {_why_idle(nodes[0], line.directions[0], connections)}"


def _turning_rigid_bodies(deck: Deck, connections: Connections) -> Iterator[str]:
    """Directions 4 to 6 of a rigid body's reference node hold nothing."""
    for card in deck.find("RIGIDBODY"):
        reference, rotation = (int(card.options.get(name, 0)) for name in ("REFNODE", "ROTNODE"))
        lines = load_lines(deck, "BOUNDARY")
        held = {each for line in lines if rotation in deck.targets(line.target) for each in line.directions}
        for line in lines:
            for direction in set(TURNS).intersection(line.directions):
                lacks_it = reference not in connections.joined[direction] and direction - 3 not in held
                if lacks_it and deck.targets(line.target) == [reference]:
                    yield f"{line} lets the body turn: {_why_idle(reference, direction, connections)}"


def _numbers_that_name_sets(deck: Deck) -> Iterator[str]:
    for keywords, kind, what in ((ON_NODES, "NSET", "node"), (ON_ELEMENTS, "ELSET", "element")):
        names = set(filter(is_whole, deck.set_names(kind)))
        for line in load_lines(deck, *keywords):
            if line.target in names and deck.members(line.target, kind) != [int(line.target)]:
                yield f"{line} acts on {what} {line.target}, and not on the set of that name"


def _loads_of_other_procedures(mesh: DeckMesh) -> Iterator[str]:
    deck = mesh.deck
    if mesh.has("other"):  # In a network of pipes the directions mean flow and pressure.
        return
    heat_steps = {card.step for card in deck.find("HEATTRANSFER")}
    for line in load_lines(deck, *ON_NODES, *ON_ELEMENTS):
        step, keyword = line.card.step, line.card.keyword
        steps = [each for each in deck.procedures if each >= step]
        if line.is_zero or any(not deck.procedures[each] or line.acts_in(each, deck) for each in steps):
            continue
        if line.is_thermal and step in heat_steps:  # such as *HEAT TRANSFER, MODAL DYNAMIC
            continue
        if keyword != "TEMPERATURE":  # It also sets a material's constants.
            yield f"{line} does nothing in this kind of step"


def _temperatures_without_expansion(deck: Deck) -> Iterator[str]:
    if "STATIC" in deck.procedures.values() and not deck.find("EXPANSION", "USERMATERIAL"):
        for card in deck.find("TEMPERATURE"):
            yield f"{card.place} causes no strain: no material has *EXPANSION"


def skew_moment_notes(mesh: DeckMesh) -> list[str]:
    """Find moments and rotations at beams and shells that lie at an angle to the global axes.

    CalculiX 2.20 gives these wrong displacements. A cantilever under an end moment deflects 26 % too little
    when it is turned by 30 degrees in plan, and twice too much when its section is turned by 30 degrees.
    """
    if not mesh.has("beam", "shell"):
        return []
    turning = [line for line in load_lines(mesh.deck, "CLOAD", "BOUNDARY") if set(TURNS) & {*line.directions}]
    if not turning:
        return []
    skew_beams, spatial_beams, spatial_shells = _skew_nodes(mesh)
    for line in turning:
        nodes = mesh.deck.targets(line.target)
        if line.is_zero:
            continue
        if skew_beams.intersection(nodes):
            return [
                f"{line} turns a beam whose axis or section is skew to the global axes, and its results "
                f"can be far out. {_DEFECT}. Apply a moment as a pair of forces"
            ]
        if line.card.keyword == "CLOAD" and spatial_shells.intersection(nodes):
            return [
                f"{line} puts a moment on a shell that is skew to all global axes, and its results "
                f"can be far out. {_DEFECT}. Apply the moment as a pair of forces"
            ]
    for line in turning:
        if line.card.keyword == "BOUNDARY" and spatial_beams.intersection(mesh.deck.targets(line.target)):
            return [f"{line} clamps a beam that is skew to all global axes, and may let it turn. {_DEFECT}"]
    return []


def _skew_nodes(mesh: DeckMesh) -> tuple[set[int], set[int], set[int]]:
    """Return the nodes of beams that are skew in any way, of beams skew to all axes, and of such shells."""
    turned = set(_elements_with_turned_section(mesh.deck))
    skew_beams: set[int] = set()
    spatial_beams: set[int] = set()
    spatial_shells: set[int] = set()
    for card in mesh.element_cards:
        if card.family not in ("beam", "shell"):
            continue
        places = places_of(mesh.deck, card.nodes)
        if card.family == "shell":
            count = _axes_followed(np.cross(places[:, 1] - places[:, 0], places[:, 2] - places[:, 0]))
            spatial_shells.update(card.nodes[count == 3].ravel().tolist())
        else:
            count = _axes_followed(places[:, -1] - places[:, 0])
            spatial_beams.update(card.nodes[count == 3].ravel().tolist())
            skew_beams.update(card.nodes[(count > 1) | np.isin(card.numbers, [*turned])].ravel().tolist())
    return skew_beams, spatial_beams, spatial_shells


def _axes_followed(vectors: Floats) -> Floats:
    """Count the components of each vector that are not zero: 1 for a vector along a global axis."""
    sizes = np.abs(vectors)
    return (sizes > _ANGLE * sizes.max(axis=-1, keepdims=True)).sum(axis=-1)


def _elements_with_turned_section(deck: Deck) -> Iterator[int]:
    """The second line of a section gives its first direction."""
    for card in deck.find("BEAMSECTION", "BEAMGENERALSECTION"):
        if len(card.rows) > 1 and _axes_followed(np.array([number(each) for each in card.rows[1]])) > 1:
            yield from deck.members(card.options["ELSET"], "ELSET")
