"""Says what kind of load a column of results holds: a mean, a fractile or a characteristic value."""

import re
from collections.abc import Collection

from orchestrator.models.beam import columns
from orchestrator.models.beam.methods import every_method

_KINDS = {
    "mean": "mean short-term loads at the first crack",
    "fractile": "fractiles of the short-term load at the first crack",
    "characteristic": "characteristic values by rules from secondary sources",
}


def kinds_of_load(names: Collection[str]) -> str:
    by_kind: dict[str, list[str]] = {}
    for method in every_method().values():
        if any(columns.column(quantity, method.name) in names for quantity in columns.LOADS):
            by_kind.setdefault(method.level, []).append(method.name)
        if any(re.match(rf"(V|load_factor)_{method.name}_p\d", name) for name in names):
            by_kind.setdefault("fractile", []).append(method.name)
    if not by_kind:
        return ""
    clauses = []
    for kind, methods in by_kind.items():
        verb = "gives" if len(methods) == 1 else "give"
        clauses.append(f"{', '.join(methods)} {verb} {_KINDS[kind]}")
    return f"{'; '.join(clauses)}, not design values."
