"""Finds values that do not mean what their name says: averaged, replaced, or given in local axes."""

from collections.abc import Iterable

import numpy as np

from orchestrator.base.arrays import Integers
from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.mesh import deck_mesh
from orchestrator.ccx.frd.file import Elements
from orchestrator.ccx.own_decks.dat_tables import DatTable
from orchestrator.ccx.own_decks.outputs.components import INVARIANTS

_STRESSES = ("STRESS", "STRESSI", "PSTRESS", "MSTRESS")
# Fields that CalculiX works out in the elements, and then averages at the nodes.
ELEMENT_FIELDS = (
    *_STRESSES, "ZZSTR", "ZZSTRI", "TOSTRAIN", "TOSTRAII", "MESTRAIN", "MESTRAII", "THSTRAIN", "MSTRAIN",
    "PE", "ENER", "SDV",
)  # fmt: skip
# By the last two letters of the component. Older manuals give another order; this is what ccx 2.20 writes.
_SECTION_FORCES = {
    "XX": "the shear force in the 1-direction",
    "YY": "the shear force in the 2-direction",
    "ZZ": "the normal force",
    "XY": "the torque",
    "YZ": "the moment about the 1-direction",
    "XZ": "the moment about the 2-direction",
}

# The key by which a deck asks for each field that has directions.
_NODE_KEYS = {
    "DISP": "U", "DISPI": "U", "PDISP": "PU", "VELO": "V", "FORC": "RF", "FORCI": "RF", "PFORC": "PRF",
}  # fmt: skip
_ELEMENT_KEYS = {
    "STRESS": "S", "STRESSI": "S", "PSTRESS": "PHS", "ZZSTR": "ZZS", "ZZSTRI": "ZZS", "TOSTRAIN": "E",
    "TOSTRAII": "E", "MESTRAIN": "ME", "MESTRAII": "ME", "THSTRAIN": "THE", "FLUX": "HFL",
}  # fmt: skip
_FIELD_NOTE = "the field is in local axes; without GLOBAL=NO it is in the global ones"


def check_shells_and_beams(deck: Deck, field: str, step: int, nodes: Integers, component: str) -> list[str]:
    """Refuse a field that has lost its bending part. Return a note for section forces.

    The deck's own nodes of a shell or beam hold such a field only under OUTPUT=2D. So the node numbers
    tell, whichever card has that option.
    """
    if field not in ELEMENT_FIELDS:
        return []
    # The option stays in force in all later steps, even after a new *EL FILE.
    if field in _STRESSES and any(
        "SECTIONFORCES" in card.options for card in deck.cards if card.step <= step
    ):
        in_beams = np.isin(nodes, deck_mesh(deck).family_nodes("beam", "truss"))
        if in_beams.any():
            return [_section_force_note(component, bool(in_beams.all()))]
    averaged = nodes[np.isin(nodes, deck_mesh(deck).family_nodes("shell", "beam"))]
    if len(averaged):
        raise SolveError(
            f"OUTPUT=2D averages {field} through the shell or beam at node {averaged[0]}, so the part from "
            "bending is lost. Write OUTPUT=3D in the first step and choose a place with at, or use a table "
            "of *EL PRINT. OUTPUT=2D is for plane elements only"
        )
    return []


def _section_force_note(component: str, only_beams: bool) -> str:
    if component in INVARIANTS:
        raise SolveError(
            f"under SECTION FORCES the field holds forces and moments, so {component} has no meaning. "
            'For stresses, remove that option and write OUTPUT=3D, or use the table "stresses"'
        )
    if not only_beams:
        raise SolveError(
            "under SECTION FORCES the field holds forces in beams and stresses elsewhere. "
            "Choose one of the two with set"
        )
    meaning = _SECTION_FORCES.get("".join(sorted(component[-2:])), "a section force")
    return f"under SECTION FORCES, {component} is {meaning} and not a stress"


def joins_materials(groups: Iterable[Elements], nodes: Integers) -> bool:
    """Tell whether elements of two materials share one of the nodes."""
    touching = [np.empty((0, 2), dtype=np.int64)]
    for group in groups:
        pairs = np.column_stack([group.nodes.ravel(), np.repeat(group.materials, group.nodes.shape[1])])
        touching.append(pairs[np.isin(pairs[:, 0], nodes)])
    distinct = np.unique(np.concatenate(touching), axis=0)
    return len(distinct) > len(np.unique(distinct[:, 0]))


def transformed_nodes(deck: Deck) -> list[int]:
    return [node for card in deck.find("TRANSFORM") for node in deck.members(card.options.get("NSET", ""))]


def table_notes(deck: Deck, table: DatTable, ids: Integers, component: str) -> list[str]:
    """Say if a table is in the axes of a *TRANSFORM, an *ORIENTATION or a shell."""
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
