"""Makes amounts hold for the whole body: CalculiX counts repeats in a set, and solves a ring as a sector."""

from collections import Counter

import numpy as np

from orchestrator.base.arrays import Floats, Integers
from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.mesh import deck_mesh
from orchestrator.ccx.own_decks.dat_tables import DatTable

# For each total, the table of its terms.
_NODE_TOTALS = {"total force": "forces", "total heat generation": "heat generation"}
_ELEMENT_TOTALS = {
    "total volume": "volume",
    "total mass": "mass",
    "total internal energy": "internal energy",
    "total kinetic energy": "kinetic energy",
    "total body heating": "body heating",
}
_WEIGHTED_TOTALS = ("center of gravity", "total mass moment")

SECTORS = 180  # CalculiX turns an axisymmetric element into a sector of 2 degrees.
RING_NOTE = f"this is for the full ring: {SECTORS} times what CalculiX writes for its sector of 2 degrees"

_FAMILIES_OF_A_RING = ("plane", "spring", "mass", "coupling", "other")
_AMOUNT_FIELDS = ("FORC", "FORCI", "PFORC", "RFL")
# Each of these tables may also have a total. Its first column is the amount; forces have three.
_AMOUNT_TABLES = (
    "force", "forces", "heat generation", "volume", "mass", "internal energy", "kinetic energy",
    "body heating", "contact spring energy",
)  # fmt: skip
# Words in the names of the other tables that hold for the sector. No one factor makes them whole.
_SECTOR_WORDS = (
    "total",
    "center of gravity",
    "statistics",
    "section",
    "modal mass",
    "participation",
    "mass flow",
)


def distinct_rows(deck: Deck, table: DatTable, rows: Integers) -> Integers:
    """Return `rows` without those that repeat a node or an element."""
    if table.time is None or not table.set or len(np.unique(table.ids)) == len(table.ids):
        return rows
    keep = np.ones(len(table.ids), dtype=bool)
    for number, times in _repeated(deck, table.set, "ELSET" if table.of_elements else "NSET").items():
        own = np.flatnonzero(table.ids == number)
        once = own[: len(own) // times]  # An element has a row for each integration point.
        if np.array_equal(table.values[own], np.tile(table.values[once], (times, 1))):
            keep[own[len(once) :]] = False
    return rows[keep[rows]]


def true_total(deck: Deck, total: DatTable, tables: list[DatTable]) -> Floats:
    """Return the values of `total`, summed again if its set has repeats. `tables` are all of the file."""
    terms_name = (_NODE_TOTALS | _ELEMENT_TOTALS).get(total.name)
    if terms_name is None and not total.name.startswith(_WEIGHTED_TOTALS):
        return total.values
    kind, what = ("NSET", "node") if total.name in _NODE_TOTALS else ("ELSET", "element")
    repeated = _repeated(deck, total.set, kind)
    if not repeated:
        return total.values
    terms = tables[tables.index(total) - 1]
    if (terms.name, terms.set, terms.time) != (terms_name, total.set, total.time) or terms.local:
        raise SolveError(
            f"the set {total.set} lists {what} {min(repeated)} more than once, and CalculiX counts it each "
            f"time in '{total.name}'. List each {what} once, also where the set is made of other sets"
        )
    rows = np.unique(terms.ids, return_index=True)[1]
    return terms.values[rows, : total.values.shape[1]].sum(axis=0, keepdims=True)


def _repeated(deck: Deck, name: str, kind: str) -> dict[int, int]:
    return {number: times for number, times in Counter(deck.listed(name.upper(), kind)).items() if times > 1}


def field_factor(deck: Deck, field: str, nodes: Integers) -> int:
    """Return the factor from a field of the .frd file to the full ring."""
    if field not in _AMOUNT_FIELDS or not deck_mesh(deck).is_axisymmetric:
        return 1
    _check_not_mixed(deck)
    # Under OUTPUT=2D, where the deck's own nodes are written, CalculiX scales this one field itself.
    if field == "FORC" and np.isin(nodes, deck_mesh(deck).family_nodes(*_FAMILIES_OF_A_RING)).all():
        return 1
    if field == "PFORC":
        raise SolveError("PFORC of axisymmetric elements is for a sector. Use FORC")
    return SECTORS


def table_factor(deck: Deck, table: str, component: str) -> int:
    """Return the factor from a column of a .dat table to the full ring."""
    if not deck_mesh(deck).is_axisymmetric or not _is_sector_table(table):
        return 1
    if table == "center of gravity" and component == "2":  # along the axis
        return 1
    _check_not_mixed(deck)
    is_amount = table.removeprefix("total ") in _AMOUNT_TABLES
    if table == "mass":
        is_amount = component in ("MASS", "1")  # Its other columns are moments of inertia.
    if table == "effective modal mass":
        is_amount = component == "Y"
    if not is_amount:
        raise SolveError(
            f"with axisymmetric elements, CalculiX prints this value of '{table}' for a thin sector, and it "
            'does not hold for the ring. Use a table such as "total force", "total mass" or "total volume"'
        )
    return SECTORS


def cyclic_notes(deck: Deck, name: str, adds_up: bool) -> list[str]:
    """`name` is a field or a table. `adds_up` tells that its rows are summed, or may be."""
    models = deck.find("CYCLICSYMMETRYMODEL")
    has_rows = name in _AMOUNT_FIELDS or name in _AMOUNT_TABLES
    is_total = adds_up if has_rows else _is_sector_table(name)
    if not models or not is_total:
        return []
    count = models[0].options.get("N", "several")
    return [f"with cyclic symmetry this is for the modelled sector, of which the whole body has {count}"]


def _is_sector_table(table: str) -> bool:
    if table.startswith(("total temperature", "total pressure")):  # states of a gas, not sums
        return False
    return table in _AMOUNT_TABLES or any(word in table for word in _SECTOR_WORDS)


def _check_not_mixed(deck: Deck) -> None:
    """CalculiX cuts plane elements down to the sector too, but no other kind."""
    others = deck_mesh(deck).families.difference(_FAMILIES_OF_A_RING)
    if others:
        raise SolveError(
            f"the deck joins axisymmetric elements, which CalculiX solves as a sector of 2 degrees, with "
            f"{min(others)} elements. Its forces and totals hold for neither. Use one of the two kinds"
        )
