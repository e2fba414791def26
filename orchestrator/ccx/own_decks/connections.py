"""Finds the directions in which each node is part of the model, and the links that bind nothing."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Card, Deck, number, removes_equations
from orchestrator.ccx.deck.load_lines import TEMPERATURE, load_lines
from orchestrator.ccx.deck.mesh import DeckMesh

MOVES, TURNS = (1, 2, 3), (4, 5, 6)
_ALL = (*MOVES, *TURNS, TEMPERATURE)
_DIRECTIONS = {
    "solid": (*MOVES, TEMPERATURE),
    "plane": (1, 2, TEMPERATURE),
    "truss": (*MOVES, TEMPERATURE),
    "coupling": (),  # It only names the reference node of a *DISTRIBUTING COUPLING.
}

Freedom = tuple[int, int]  # a node and a direction

_OTHER_TIES = {"CYCLICSYMMETRY", "MULTISTAGE", "FLUIDPERIODIC", "FLUIDCYCLIC"}


@dataclass(frozen=True)
class EquationTerm:
    node: int
    direction: int
    coefficient: float


@dataclass(frozen=True)
class Coupling:
    """A *COUPLING with the *KINEMATIC or *DISTRIBUTING card that follows it."""

    card: Card
    rule: Card

    @property
    def node(self) -> int:
        return int(self.card.options["REFNODE"])

    @property
    def surface(self) -> str:
        return self.card.options["SURFACE"]

    @property
    def directions(self) -> list[int]:
        """The directions in which the reference node passes a load on."""
        if self.rule.keyword == "KINEMATIC":
            return [*MOVES, *TURNS]
        listed = [each for row in self.rule.rows for each in range(int(row[0]), int(row[-1]) + 1)]
        return [*MOVES, *listed]


def couplings(deck: Deck) -> list[Coupling]:
    found, card = [], None
    for each in deck.find("COUPLING", "KINEMATIC", "DISTRIBUTING"):
        if each.keyword == "COUPLING":
            card = each
        elif card:
            found.append(Coupling(card, each))
    return found


def all_equations(deck: Deck) -> list[list[EquationTerm]]:
    return [terms for card in deck.find("EQUATION") for terms in equations(card)]


def equations(card: Card) -> list[list[EquationTerm]]:
    """Return the equations of an *EQUATION card, or raise ValueError."""
    found: list[list[EquationTerm]] = []
    if removes_equations(card):
        return found
    lacking = 0
    for row in card.rows:
        if lacking <= 0:
            lacking = int(row[0])
            found.append([])
            continue
        for node, direction, coefficient in zip(row[::3], row[1::3], row[2::3], strict=True):
            found[-1].append(EquationTerm(int(node), int(direction) or TEMPERATURE, number(coefficient)))
            lacking -= 1
    return found


def rigid_nodes(card: Card, mesh: DeckMesh) -> list[int]:
    """Return the nodes that a *RIGID BODY binds."""
    if "ELSET" in card.options:
        return mesh.nodes_of(mesh.deck.members(card.options["ELSET"], "ELSET"))
    return mesh.deck.members(card.options["NSET"])


class Connections:
    """Two tables give, for each direction, the nodes that have it.

    `attached` counts elements and all constraints but *EQUATION. `joined` counts *EQUATION too.
    """

    def __init__(self, mesh: DeckMesh) -> None:
        self.attached: dict[int, set[int]] = defaultdict(set)
        self._add_elements(mesh)
        self._add_surfaces(mesh)
        self._add_couplings(mesh)
        self._add_reference_nodes(mesh)
        self._add_local_axes(mesh.deck)
        self.joined = defaultdict(set, {direction: set(nodes) for direction, nodes in self.attached.items()})
        self._follow_equations(mesh.deck)

    def is_loose(self, node: int) -> bool:
        return not any(node in nodes for nodes in self.joined.values())

    def _attach(self, nodes: list[int], directions: tuple[int, ...] | list[int]) -> None:
        for direction in directions:
            self.attached[direction].update(nodes)

    def _any_attached(self, nodes: list[int]) -> bool:
        return not self.attached[1].isdisjoint(nodes)

    def _add_elements(self, mesh: DeckMesh) -> None:
        for card in mesh.element_cards:
            self._attach(np.unique(card.nodes).tolist(), _DIRECTIONS.get(card.family, _ALL))

    def _add_surfaces(self, mesh: DeckMesh) -> None:
        """Add the nodes that a surface binds, and those that give a face its film temperature or pressure."""
        names = [row[0] for card in mesh.deck.find("TIE", "CONTACTPAIR") for row in card.rows]
        for name in names:
            self._attach(mesh.surface_nodes(name), (*MOVES, TEMPERATURE))
        for line in load_lines(mesh.deck, "FILM"):
            if "FC" in line.label[1:]:
                self._attach([int(line.field(2))], [TEMPERATURE])
        for line in load_lines(mesh.deck, "DLOAD", "DSLOAD"):
            if line.label.endswith("NP"):
                self._attach([int(line.field(2))], [2])

    def _add_couplings(self, mesh: DeckMesh) -> None:
        deck = mesh.deck
        for coupling in couplings(deck):
            nodes = mesh.surface_nodes(coupling.surface)
            if mesh.faces(coupling.surface) or self._any_attached([*nodes, coupling.node]):
                self._attach(nodes, MOVES)
                self._attach([coupling.node], coupling.directions)
        for card in deck.find("DISTRIBUTINGCOUPLING"):
            self._attach(mesh.nodes_of(deck.members(card.options["ELSET"], "ELSET")), MOVES)

    def _add_reference_nodes(self, mesh: DeckMesh) -> None:
        deck = mesh.deck
        for card in deck.find("PRE-TENSIONSECTION"):
            self._attach([int(card.options["NODE"])], [1])
        for card in deck.find("MPC"):
            fields = [field for row in card.rows for field in row if field]
            self._attach([node for field in fields[1:] for node in deck.targets(field)], MOVES)
        for card in deck.find("RIGIDBODY"):
            nodes = [int(card.options[name]) for name in ("REFNODE", "ROTNODE") if name in card.options]
            nodes += rigid_nodes(card, mesh)
            if self._any_attached(nodes):
                self._attach(nodes, MOVES)

    def _add_local_axes(self, deck: Deck) -> None:
        """Under *TRANSFORM, the third direction of a plane element may lie in its plane."""
        for card in deck.find("TRANSFORM"):
            self.attached[3] |= self.attached[1].intersection(deck.members(card.options["NSET"]))

    def _follow_equations(self, deck: Deck) -> None:
        """An equation with one term in the model joins its other terms to the model."""
        equations_at: dict[Freedom, list[list[EquationTerm]]] = defaultdict(list)
        for terms in all_equations(deck):
            for term in terms:
                equations_at[term.node, term.direction].append(terms)
        waiting = [(node, direction) for node, direction in equations_at if node in self.joined[direction]]
        followed = set()
        while waiting:
            for terms in equations_at.pop(waiting.pop(), []):
                if id(terms) not in followed:
                    followed.add(id(terms))
                    for term in terms:
                        self.joined[term.direction].add(term.node)
                        waiting.append((term.node, term.direction))


def check_links(mesh: DeckMesh, connections: Connections) -> list[str]:
    """Raise SolveError for a link that cannot do its work. An idle equation may be meant, and gets a note."""
    deck = mesh.deck
    for card in deck.find("TIE", "CONTACTPAIR"):
        _check_pair(card, mesh)
    for coupling in couplings(deck):
        _check_coupling(coupling, mesh, connections)
    for card in deck.find("RIGIDBODY"):
        nodes = rigid_nodes(card, mesh)
        if all(map(connections.is_loose, nodes)):
            raise SolveError(f"{card.place} binds nothing: its set has no node of an element")
    for card in deck.find("DISTRIBUTINGCOUPLING"):
        nodes = [node for row in card.rows for node in deck.targets(row[0])]
        if all(map(connections.is_loose, nodes)):
            raise SolveError(f"{card.place} binds nothing: it names no node of an element")
    return list(_idle_equations(mesh, connections))[:1]


def _check_surface(card: Card, name: str, mesh: DeckMesh) -> None:
    if mesh.surface_cards(name) and not mesh.faces(name) and not mesh.surface_nodes(name):
        raise SolveError(f"{card.place} binds nothing: the surface {name} is empty")


def _is_on_plane_elements(name: str, mesh: DeckMesh) -> bool:
    elements = [element for element, _ in mesh.faces(name) if element in mesh.card_of]
    return any(mesh.card_of[element].family == "plane" for element in elements)


def _check_pair(card: Card, mesh: DeckMesh) -> None:
    for row in card.rows:
        for name in row:
            _check_surface(card, name, mesh)
        if card.keyword != "TIE" or _OTHER_TIES & card.options.keys():
            continue
        if row[1:] == row[:1]:
            raise SolveError(f"{card.place} binds nothing: it ties the surface {row[0]} to itself")
        if _is_on_plane_elements(row[0], mesh):
            raise SolveError(
                f"{card.place}: CalculiX ties the faces of plane elements in part or not at all. "
                f"Make {row[0]} a *SURFACE of TYPE=NODE, or use *EQUATION"
            )


def _check_coupling(coupling: Coupling, mesh: DeckMesh, connections: Connections) -> None:
    rule, surface = coupling.rule, coupling.surface
    _check_surface(coupling.card, surface, mesh)
    if rule.keyword == "KINEMATIC" and not rule.rows:
        raise SolveError(f"{rule.place} binds nothing: it names no direction. Add a line such as 1, 3")
    if connections.is_loose(coupling.node) and mesh.surface_cards(surface):
        raise SolveError(f"{coupling.card.place} binds nothing: {surface} has no node of an element")
    all_plane = all(card.family == "plane" for card in mesh.element_cards)
    if _is_on_plane_elements(surface, mesh) or (all_plane and rule.keyword == "DISTRIBUTING"):
        raise SolveError(
            f"{rule.place}: on the faces of plane elements this gives wrong displacements. "
            "Use nodal loads or *EQUATION"
        )


def _idle_equations(mesh: DeckMesh, connections: Connections) -> Iterator[str]:
    """A term that nothing else holds or loads takes up any movement, so its equation restrains nothing."""
    deck = mesh.deck
    found = [(card, terms) for card in deck.find("EQUATION") for terms in equations(card)]
    if not found:
        return
    uses: Counter[Freedom] = Counter((term.node, term.direction) for _, terms in found for term in terms)
    for line in load_lines(deck, "BOUNDARY", "CLOAD", "CFLUX"):
        uses.update((node, direction) for direction in line.directions for node in deck.targets(line.target))
    for card, terms in found:
        for term in terms:
            node, direction = term.node, term.direction
            in_model = node in connections.attached[direction]
            if term.coefficient and not in_model and uses[node, direction] == 1:
                yield (
                    f"{card.place} has an equation that restrains nothing: node {node} "
                    f"has no element, support or load in direction {direction}"
                )
