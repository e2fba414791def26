"""Finds values that are given in the axes of a *TRANSFORM, an *ORIENTATION or a shell."""

from collections.abc import Iterable

import numpy as np

from orchestrator.base.arrays import Integers
from orchestrator.ccx.dat.tables import DatTable
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.mesh import deck_mesh
from orchestrator.ccx.frd.file import Elements
from orchestrator.ccx.outputs.components import INVARIANTS

# The key by which a deck asks for each field that has directions.
_NODE_KEYS = {
    "DISP": "U", "DISPI": "U", "PDISP": "PU", "VELO": "V", "FORC": "RF", "FORCI": "RF", "PFORC": "PRF",
}  # fmt: skip
_ELEMENT_KEYS = {
    "STRESS": "S", "STRESSI": "S", "PSTRESS": "PHS", "ZZSTR": "ZZS", "ZZSTRI": "ZZS", "TOSTRAIN": "E",
    "TOSTRAII": "E", "MESTRAIN": "ME", "MESTRAII": "ME", "THSTRAIN": "THE", "FLUX": "HFL",
}  # fmt: skip
_FIELD_NOTE = "the field is in local axes; without GLOBAL=NO it is in the global ones"


def transformed_nodes(deck: Deck) -> list[int]:
    return [node for card in deck.find("TRANSFORM") for node in deck.members(card.options.get("NSET", ""))]


def table_notes(deck: Deck, table: DatTable, ids: Integers, component: str) -> list[str]:
    if not table.local or component in INVARIANTS:
        return []
    local = list(_element_axes(deck)) if table.of_elements else transformed_nodes(deck)
    if local and not np.isin(ids, local).any():
        return []
    return ["the table is in local axes; GLOBAL=YES prints it in the global ones"]


def nodal_field_notes(deck: Deck, field: str, step: int, nodes: Integers, component: str) -> list[str]:
    if field not in _NODE_KEYS or component in INVARIANTS or not _asked_local(deck, _NODE_KEYS[field], step):
        return []
    return [_FIELD_NOTE] if np.isin(nodes, transformed_nodes(deck)).any() else []


def is_local_element_field(deck: Deck, field: str, step: int) -> bool:
    return field in _ELEMENT_KEYS and _asked_local(deck, _ELEMENT_KEYS[field], step)


def element_field_notes(deck: Deck, groups: Iterable[Elements], nodes: Integers, component: str) -> list[str]:
    """For a field in the elements' own axes. CalculiX averages it at a node without turning it first."""
    axes, chosen = _element_axes(deck), set(nodes.tolist())
    at_node: dict[int, set[str]] = {}
    for group in groups:
        for element, connected in zip(group.ids.tolist(), group.nodes.tolist(), strict=True):
            for node in chosen.intersection(connected):
                at_node.setdefault(node, set()).add(axes.get(element, ""))
    if any(len(names) > 1 for names in at_node.values()):
        return ["under GLOBAL=NO the value is an average of elements whose local axes differ"]
    if component not in INVARIANTS and any(names != {""} for names in at_node.values()):
        return [_FIELD_NOTE]
    return []


def _asked_local(deck: Deck, key: str, step: int) -> bool:
    """GLOBAL=NO holds for the keys of its own card, until a later card asks for them again."""
    local = False
    for card in deck.find("NODEFILE", "NODEOUTPUT", "ELFILE", "ELEMENTOUTPUT"):
        if card.step <= step and any(key in row for row in card.rows):
            local = card.options.get("GLOBAL") == "NO"
    return local


def _element_axes(deck: Deck) -> dict[int, str]:
    """Name the axes of each element that has its own. A shell always has."""
    axes = {}
    for element, card in deck_mesh(deck).section_of.items():
        if "ORIENTATION" in card.options:
            axes[element] = card.options["ORIENTATION"]
        elif card.keyword in ("SHELLSECTION", "MEMBRANESECTION"):
            axes[element] = "shell"
    return axes
