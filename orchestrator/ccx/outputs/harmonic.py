"""Values of a vibration. CalculiX writes them as a real part and an imaginary part."""

from collections.abc import Sequence

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.frd.file import Block
from orchestrator.ccx.outputs.components import INVARIANTS, component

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
