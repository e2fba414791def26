"""The nodes, elements and surfaces of a user's deck, as arrays and lists."""

import contextlib
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from orchestrator.base.arrays import Floats, Integers
from orchestrator.ccx.deck.cards import Card, Deck, nodes_per_element, number

# The families of elements, by the start of their type.
_FAMILIES = {
    "solid": ("C3D", "DC3D"),
    "plane": ("CPS", "CPE", "CAX"),
    "shell": ("S3", "S4", "S6", "S8"),
    "beam": ("B2", "B3"),
    "membrane": ("M3D",),
    "truss": ("T2D", "T3D"),
    "spring": ("SPRING", "DASHPOT", "GAP"),
    "mass": ("MASS",),
    "coupling": ("DCOUP3D",),
}
_SOLID_FACES = {4: 4, 10: 4, 6: 5, 15: 5, 8: 6, 20: 6}  # by the number of nodes


@dataclass(frozen=True)
class ElementCard:
    """The elements of one *ELEMENT card. `nodes` has a row for each."""

    kind: str
    numbers: Integers
    nodes: Integers

    @cached_property
    def family(self) -> str:
        return next((name for name, starts in _FAMILIES.items() if self.kind.startswith(starts)), "other")

    @property
    def face_count(self) -> int | None:
        """The number of faces of a solid, or of edges of a plane element or a membrane."""
        count = self.nodes.shape[1]
        if self.family == "solid":
            return _SOLID_FACES.get(count)
        if self.family in ("plane", "membrane"):
            return 3 if count in (3, 6) else 4
        return None


class DeckMesh:
    """Raises ValueError for a mesh that cannot be read."""

    def __init__(self, deck: Deck) -> None:
        self.deck = deck
        self.element_cards = [_element_card(card) for card in deck.find("ELEMENT") if card.data.strip()]

    @cached_property
    def card_of(self) -> dict[int, ElementCard]:
        """The card of each element."""
        cards: dict[int, ElementCard] = {}
        for card in self.element_cards:
            cards |= dict.fromkeys(card.numbers.tolist(), card)
        return cards

    def has(self, *families: str) -> bool:
        return any(card.family in families for card in self.element_cards)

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
        nodes = []
        for card in self.surface_cards(name):
            if card.options.get("TYPE") == "NODE":
                for row in card.rows:
                    nodes += self.deck.targets(row[0])
        return nodes

    def nodes_of(self, elements: list[int]) -> list[int]:
        nodes = []
        for card in self.element_cards:
            nodes += np.unique(card.nodes[np.isin(card.numbers, elements)]).tolist()
        return nodes


def coordinates(deck: Deck) -> tuple[Integers, Floats]:
    """Return the deck's node numbers in order, and their places. A later definition replaces an earlier."""
    table = np.concatenate([np.empty((0, 4)), *(_node_table(card.data) for card in deck.find("NODE"))])[::-1]
    ids, first = np.unique(table[:, 0].astype(np.int64), return_index=True)
    return ids, table[first, 1:]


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


def _element_card(card: Card) -> ElementCard:
    kind = card.options.get("TYPE", "")
    table = _element_table(card.data, nodes_per_element(kind) or len(card.rows[0]) - 1)
    return ElementCard(kind, table[:, 0], table[:, 1:])


@lru_cache(maxsize=8)
def _element_table(data: str, node_count: int) -> Integers:
    """Return a row for each element: its number and its nodes. CalculiX drops further fields of a line."""
    width = 1 + node_count
    fields: list[str] = []
    for line in data.split():
        lacking = width - len(fields) % width
        fields += line.rstrip(",").split(",")[:lacking]
    return np.array(fields, dtype=np.int64).reshape(-1, width)
