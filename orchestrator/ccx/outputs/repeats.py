"""Counts each node or element once. CalculiX prints and sums it as often as its set lists it."""

from collections import Counter

import numpy as np

from orchestrator.base.arrays import Floats, Integers
from orchestrator.base.errors import SolveError
from orchestrator.ccx.dat.tables import DatTable
from orchestrator.ccx.deck.cards import Deck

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
