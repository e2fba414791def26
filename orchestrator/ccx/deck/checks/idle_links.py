"""Finds ties, couplings, rigid bodies and equations that bind nothing."""

from collections import Counter
from collections.abc import Iterator

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Card
from orchestrator.ccx.deck.connections import (
    Connections,
    Coupling,
    Freedom,
    couplings,
    equations,
    rigid_nodes,
)
from orchestrator.ccx.deck.load_lines import load_lines
from orchestrator.ccx.deck.mesh import DeckMesh

_OTHER_TIES = {"CYCLICSYMMETRY", "MULTISTAGE", "FLUIDPERIODIC", "FLUIDCYCLIC"}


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
