"""The nodes, elements and surfaces of a user's deck, as arrays and lists."""

import contextlib
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from orchestrator.base.arrays import Floats, Integers
from orchestrator.ccx.deck.cards import Card, Deck, element_rows, nodes_per_element, number

# The families of elements, by the start of their type.
_FAMILIES = {
    "solid": ("C3D", "DC3D"),
    "plane": ("CPS", "CPE", "CAX", "DCAX"),
    "shell": ("S3", "S4", "S6", "S8"),
    "beam": ("B2", "B3"),
    "membrane": ("M3D",),
    "truss": ("T2D", "T3D"),
    "spring": ("SPRING", "DASHPOT", "GAP"),
    "mass": ("MASS",),
    "coupling": ("DCOUP3D",),
}
# The shapes, by the number of nodes.
SOLIDS = {4: "tet4", 10: "tet10", 6: "wedge6", 15: "wedge15", 8: "hex8", 20: "hex20"}
SURFACES = {3: "tri3", 6: "tri6", 4: "quad4", 8: "quad8"}
# The corners of the faces 1, 2, ..., counted from 0. CalculiX's manual, *DLOAD.
_FACES = {
    "hex": "0123 4765 0451 1562 2673 3740",
    "tet": "012 031 132 230",
    "wedge": "012 345 0143 1254 2035",
    "quad": "01 12 23 30",
    "tri": "01 12 20",
}
_SECTIONS = ("SOLIDSECTION", "SHELLSECTION", "MEMBRANESECTION", "BEAMSECTION", "BEAMGENERALSECTION")


def face_corners(shape: str) -> list[list[int]]:
    """Return the corners of each face of a solid, or of each edge of a flat element."""
    return [[int(digit) for digit in face] for face in _FACES[shape.rstrip("0123456789")].split()]


@dataclass(frozen=True)
class ElementCard:
    """The elements of one *ELEMENT card. `numbers` and `nodes` raise ValueError if it cannot be read."""

    kind: str  # such as C3D20R
    data: str

    @cached_property
    def numbers(self) -> Integers:
        return _element_table(self.data, self.kind)[:, 0]

    @cached_property
    def nodes(self) -> Integers:
        """A row for each element."""
        return _element_table(self.data, self.kind)[:, 1:]

    @cached_property
    def family(self) -> str:
        return next((name for name, starts in _FAMILIES.items() if self.kind.startswith(starts)), "other")

    @property
    def is_axisymmetric(self) -> bool:
        """Such elements are of the family "plane"."""
        return "CAX" in self.kind

    @property
    def shape(self) -> str | None:
        """Such as hex20, for solids, plane elements and membranes."""
        if self.family == "solid":
            return SOLIDS.get(self.nodes.shape[1])
        if self.family in ("plane", "membrane"):
            return SURFACES.get(self.nodes.shape[1])
        return None

    def nodes_of(self, element: int) -> list[int]:
        return self.nodes[self._row_of[element]].tolist()

    @cached_property
    def _row_of(self) -> dict[int, int]:
        return {element: row for row, element in enumerate(self.numbers.tolist())}


class DeckMesh:
    def __init__(self, deck: Deck) -> None:
        self.deck = deck
        self.element_cards = [
            ElementCard(card.options.get("TYPE", ""), card.data)
            for card in deck.find("ELEMENT")
            if card.data.strip()
        ]
        self.families = {card.family for card in self.element_cards}
        self.is_axisymmetric = any(card.is_axisymmetric for card in self.element_cards)

    @cached_property
    def section_of(self) -> dict[int, Card]:
        """The section card of each element."""
        sections: dict[int, Card] = {}
        for card in self.deck.find(*_SECTIONS):
            sections |= dict.fromkeys(self.deck.members(card.options.get("ELSET", ""), "ELSET"), card)
        return sections

    @cached_property
    def card_of(self) -> dict[int, ElementCard]:
        """The card of each element."""
        return {element: card for card in self.element_cards for element in card.numbers.tolist()}

    def has(self, *families: str) -> bool:
        return not self.families.isdisjoint(families)

    def family_nodes(self, *families: str) -> list[int]:
        """Return the nodes of the elements of these families."""
        cards = [card for card in self.element_cards if card.family in families]
        return [node for card in cards for node in np.unique(card.nodes).tolist()]

    def surface_cards(self, name: str) -> list[Card]:
        return [card for card in self.deck.find("SURFACE") if card.options.get("NAME") == name]

    def faces(self, name: str) -> list[tuple[int, str]]:
        """Return the faces of a surface as element and label, such as (7, "S2"), as often as listed."""
        faces = []
        for card in self.surface_cards(name):
            if card.options.get("TYPE") != "NODE":
                for row in card.rows:
                    faces += [(element, row[1]) for element in self.deck.listed_targets(row[0], "ELSET")]
        return faces

    def surface_nodes(self, name: str) -> list[int]:
        """Return the nodes of a surface of TYPE=NODE."""
        cards = [card for card in self.surface_cards(name) if card.options.get("TYPE") == "NODE"]
        return [node for card in cards for row in card.rows for node in self.deck.targets(row[0])]

    def nodes_of(self, elements: list[int]) -> list[int]:
        nodes = []
        for card in self.element_cards:
            nodes += np.unique(card.nodes[np.isin(card.numbers, elements)]).tolist()
        return nodes


@lru_cache(maxsize=2)
def deck_mesh(deck: Deck) -> DeckMesh:
    """Return the mesh, which the checks and all outputs of a deck share."""
    return DeckMesh(deck)


@lru_cache(maxsize=2)
def coordinates(deck: Deck) -> tuple[Integers, Floats]:
    """Return the deck's node numbers in order, and their places. A later definition replaces an earlier."""
    tables = [_node_table(card.data) for card in deck.find("NODE")]
    latest_first = np.concatenate([np.empty((0, 4)), *tables])[::-1]
    ids, rows = np.unique(latest_first[:, 0].astype(np.int64), return_index=True)
    return ids, latest_first[rows, 1:]


def places_of(deck: Deck, nodes: Integers | list[int]) -> Floats:
    """Return x, y and z of the nodes, or raise LookupError."""
    ids, places = coordinates(deck)
    return places[positions(ids, np.asarray(nodes))]


def positions(ids: Integers, nodes: Integers) -> Integers:
    """Return where the nodes are among the sorted `ids`, or raise LookupError."""
    found = np.searchsorted(ids, nodes)
    if (ids[found] != nodes).any():
        raise LookupError
    return found


@lru_cache(maxsize=8)
def _node_table(data: str) -> Floats:
    lines = data.split()
    with contextlib.suppress(ValueError):
        table = np.loadtxt(lines or ["0"], delimiter=",", ndmin=2, comments=None)[: len(lines), :4]
        return np.pad(table, ((0, 0), (0, 4 - table.shape[1])))
    return np.array([[number(field) for field in f"{line},,,".split(",")[:4]] for line in lines])


@lru_cache(maxsize=8)
def _element_table(data: str, kind: str) -> Integers:
    """Return a row for each element: its number and its nodes. CalculiX drops further fields of a line."""
    rows = list(element_rows(data, kind))
    node_count = nodes_per_element(kind) or len(rows[0]) - 1
    return np.array([row[: 1 + node_count] for row in rows], dtype=np.int64)
