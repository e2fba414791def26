"""Picks a component by name, or works out a von Mises value, a principal value or a magnitude."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from orchestrator.base.errors import SolveError, suggestion

INVARIANTS = ("MISES", "P1", "P2", "P3", "MAGNITUDE")


def component(values: NDArray[np.float64], names: Sequence[str], wanted: str | None) -> NDArray[np.float64]:
    """`values` has a column for each of `names`. Names decide, for .frd and .dat differ in order."""
    columns = {name.upper(): column for name, column in zip(names, values.T, strict=True)}
    known = [*columns, *_invariants(list(columns))]
    if wanted is None and len(names) == 1:
        return values[:, 0]
    if wanted is None:
        raise SolveError(f"name a component. Choose from: {', '.join(known)}")
    wanted = wanted.upper()
    if wanted in columns:
        return columns[wanted]
    mirrored = wanted[:-2] + wanted[-2:][::-1]  # SXZ for SZX
    if "P1" in known and mirrored in columns:
        return columns[mirrored]
    if wanted not in known:
        raise SolveError(f"there is no component '{wanted}'. {suggestion(wanted, known).rstrip('.')}")
    if wanted == "MAGNITUDE":
        return np.linalg.norm(values[:, :3], axis=1)
    by_axes = {_axes(name): column for name, column in columns.items()}
    tensor = np.array([[by_axes[_axes(a + b)] for b in "XYZ"] for a in "XYZ"])
    if wanted == "MISES":
        deviator = tensor - np.eye(3)[..., None] * np.trace(tensor) / 3
        return np.sqrt(1.5 * (deviator**2).sum(axis=(0, 1)))
    return np.linalg.eigvalsh(tensor.T)[:, 3 - int(wanted[1])]


def _invariants(names: list[str]) -> list[str]:
    """Return what can be worked out from columns with these names."""
    if sorted(map(_axes, names)) == ["XX", "XY", "XZ", "YY", "YZ", "ZZ"]:
        return ["P1", "P2", "P3", "MISES"] if "SXX" in names else ["P1", "P2", "P3"]
    if [name[-1:] for name in names[:3]] in (["1", "2", "3"], ["X", "Y", "Z"]) and len(names) < 7:
        return ["MAGNITUDE"]
    return []


def _axes(name: str) -> str:
    return "".join(sorted(name[-2:]))
