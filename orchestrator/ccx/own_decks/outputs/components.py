"""Picks a component or works out an invariant, also as the peak of a vibration with an imaginary part."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from orchestrator.base.arrays import Floats
from orchestrator.base.errors import SolveError, suggestion
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.frd.file import Block

INVARIANTS = ("MISES", "P1", "P2", "P3", "MAGNITUDE")

_IMAGINARY = {
    "DISP": "DISPI",
    "STRESS": "STRESSI",
    "TOSTRAIN": "TOSTRAII",
    "MESTRAIN": "MESTRAII",
    "FORC": "FORCI",
    "ZZSTR": "ZZSTRI",
    "ERROR": "ERRORI",
}
# Imaginary parts, amplitudes with phases, and the largest values of a cycle are what their names say.
_NOT_REAL_PARTS = (
    *_IMAGINARY.values(),
    "PDISP",
    "PSTRESS",
    "PFORC",
    "PNDTEMP",
    "MDISP",
    "MSTRESS",
    "MSTRAIN",
)
# In a steady-state step, ccx 2.20 fills these with zeros or with random numbers. With each, what to use.
_BROKEN = {
    "FORCI": 'a table of *NODE PRINT, with part = "real" and part = "imaginary"',
    "MESTRAII": "TOSTRAIN",
}
_PHASES = np.radians(np.arange(0, 360, 2))  # misses a peak by 0.015 % at most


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


def is_real_part(deck: Deck, step: int, name: str) -> bool:
    """Tell whether a field of this step is only the real part of a complex one."""
    procedure = deck.procedures.get(step)
    is_cyclic = procedure == "FREQUENCY" and bool(deck.find("SELECTCYCLICSYMMETRYMODES"))
    is_complex = is_cyclic or procedure in ("STEADYSTATEDYNAMICS", "COMPLEXFREQUENCY")
    return is_complex and name not in _NOT_REAL_PARTS


def check_imaginary_part(deck: Deck, block: Block, needs_peak: bool) -> None:
    """Refuse a value that needs an imaginary part which CalculiX gets wrong."""
    needed = _IMAGINARY.get(block.name, block.name) if needs_peak else block.name
    if _is_broken(deck, block.step, needed):
        raise SolveError(
            f"this value needs the imaginary part {needed}, which CalculiX writes wrongly in a "
            f"steady-state step. Use {_BROKEN[needed]}"
        )


def _is_broken(deck: Deck, step: int, name: str) -> bool:
    return name in _BROKEN and deck.procedures.get(step) == "STEADYSTATEDYNAMICS"


def imaginary_block(deck: Deck, blocks: list[Block], real: Block) -> Block | None:
    """The imaginary part follows the real part, before the next instant."""
    if _is_broken(deck, real.step, _IMAGINARY.get(real.name, "")):
        return None
    for block in blocks[blocks.index(real) + 1 :]:
        if block.name == real.name or block.step != real.step:
            break
        if block.name == _IMAGINARY.get(real.name):
            return block
    return None


def asks_for_peak(wanted: str, reduce: str | None) -> bool:
    return wanted in INVARIANTS or reduce in ("max", "min", "absmax")


def peak(real: Floats, imaginary: Floats, names: Sequence[str], wanted: str, reduce: str | None) -> Floats:
    """Return for each row the extreme value in a cycle of `real` cos(phase) - `imaginary` sin(phase).

    That is the least value for P3, and for a component of which the min is asked. Else it is the largest.
    """

    def at(phase: float) -> Floats:
        return component(real * np.cos(phase) - imaginary * np.sin(phase), names, wanted or None)

    if wanted in ("P1", "P2", "P3"):
        extreme, values = np.minimum if wanted == "P3" else np.maximum, at(0)
        for phase in _PHASES[1:]:
            values = extreme(values, at(phase))
        return values
    # The square of any other value is mean + a cos(2 phase) + b sin(2 phase).
    first, middle, last = at(0) ** 2, at(np.pi / 4) ** 2, at(np.pi / 2) ** 2
    mean = (first + last) / 2
    amplitude = np.sqrt(mean + np.hypot(first - mean, middle - mean))
    return -amplitude if reduce == "min" and wanted not in INVARIANTS else amplitude


def real_part_note(name: str, has_imaginary: bool) -> str:
    if has_imaginary:
        return (
            f"this is only the real part, and {_IMAGINARY[name]} holds the imaginary part; "
            'reduce = "absmax" gives the amplitude'
        )
    return "this is only the real part of a complex result, and not its amplitude"
