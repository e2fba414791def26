"""The units that a table may state, and the factors between them."""

import math
import re
import unicodedata
from collections import Counter
from functools import lru_cache
from typing import NamedTuple


class Unit(NamedTuple):
    """A size in mm, N and degrees, with the powers of length, force and angle."""

    size: float
    powers: tuple[int, int, int]


_POUND = 4.4482216152605
_SIZES: dict[tuple[int, int, int], dict[str, float]] = {
    (0, 0, 0): {"-": 1, "1": 1, "%": 0.01, "percent": 0.01, "‰": 1e-3},
    (1, 0, 0): {"mm": 1, "cm": 10, "dm": 100, "m": 1e3, "μm": 1e-3, "in": 25.4, "inch": 25.4, "ft": 304.8},
    (0, 1, 0): {"N": 1, "daN": 10, "kN": 1e3, "MN": 1e6, "lbf": _POUND, "kip": 1e3 * _POUND},
    (1, 1, 0): {"Nmm": 1, "Nm": 1e3, "kNmm": 1e3, "kNcm": 1e4, "kNm": 1e6, "MNm": 1e9, "J": 1e3, "kJ": 1e6},
    (-2, 1, 0): {
        "Pa": 1e-6,
        "kPa": 1e-3,
        "MPa": 1,
        "GPa": 1e3,
        "psi": _POUND / 25.4**2,
        "ksi": 1e3 * _POUND / 25.4**2,
    },
    (0, 0, 1): {"deg": 1, "°": 1, "degree": 1, "degrees": 1, "rad": 180 / math.pi},
}
_SYMBOLS = {name: Unit(size, powers) for powers, sizes in _SIZES.items() for name, size in sizes.items()}
# In another letter case these would be different units: mN, nm and mNm.
_ANY_CASE = {name.lower(): unit for name, unit in _SYMBOLS.items() if name not in ("MN", "Nm", "MNm")}
_MASSES = {"g": 1e-3, "kg": 1.0, "t": 1e3}
_POWER = re.compile(r"([^\d^-]+)\^?(-?[1-4])")
_SIGNS = str.maketrans("\u2013\u2014\u2212\u2044\u2215\u00d7\u00b7\u22c5\u2219\u2022", "---//*****")
_DEGREES = str.maketrans("\u00ba\u02da", "°°")
# Endings such as _m and _d are left out: they stand for "mean" and "design".
_IN_NAME = re.compile(r".+(?:_(N|kN|MN|Nmm|Nm|kNm|kPa|MPa|GPa|mm|cm|deg)|\[(.+)\]| \((.+)\))")


def parse_unit(text: str) -> Unit | None:
    """Return the unit written as, say, `kN m`, `N/mm²` or `J/m^2`; None if it is not known."""
    unit, others = _parse(text)
    return None if others else unit


def is_unit(text: str) -> bool:
    """Tell whether the text is a known unit, also with a mass in it. `g` and `t` alone are rather names."""
    return _parse(text)[1].keys() <= {"kg"} and text not in ("g", "t")


def conversion(given: str, wanted: str) -> float | None:
    """Return the factor from unit `given` to unit `wanted`; None if they differ in kind."""
    if given == wanted:
        return 1.0
    (source, source_others), (target, target_others) = _parse(given), _parse(wanted)
    if source.powers != target.powers or source_others != target_others:
        return None
    return float(f"{source.size / target.size:.15g}")


def unit_in_name(name: str) -> str:
    """Return the unit that a name such as `V_kN`, `V [kN]` or `hole_ratio` implies, or ""."""
    if name.endswith("_ratio"):
        return "-"
    found = _IN_NAME.fullmatch(name)
    unit = (found[1] or found[2] or found[3]) if found else ""
    return unit if is_unit(unit) and not unit.isdigit() else ""


@lru_cache(maxsize=1024)
def _parse(text: str) -> tuple[Unit, dict[str, int]]:
    """Return the known part of a unit, and the powers of its other symbols, of which "kg" is any mass."""
    size, powers, others = 1.0, [0, 0, 0], Counter[str]()
    for symbol, power in _symbols(text):
        if unit := _SYMBOLS.get(symbol) or (None if symbol == "mPa" else _ANY_CASE.get(symbol.lower())):
            size *= unit.size**power
            powers = [total + power * each for total, each in zip(powers, unit.powers, strict=True)]
        elif mass := _MASSES.get(symbol.lower() if len(symbol) > 1 else symbol):
            size *= mass**power
            others["kg"] += power
        else:
            others[symbol] += power
    length, force, angle = powers
    return Unit(size, (length, force, angle)), dict(others)


def _symbols(text: str) -> list[tuple[str, int]]:
    """Return each symbol with its power. Text that is no product or quotient is one unknown symbol."""
    text = unicodedata.normalize("NFKC", text.translate(_DEGREES)).translate(_SIGNS).strip()
    text = re.sub(r" *(?:\^|\*\*) *[({]?(-?[0-9])[)}]?", r"^\1", text)
    text = re.sub(r"N(?=[cm]?m\^?-?[0-9])", "N ", text)  # In kNm2, only the metre is squared.
    text = re.sub(r"\bum\b", "μm", text)
    parts = [part.strip() for part in text.split("/")]
    if len(parts) > 2 or len(text) > 30:
        return [(text, 1)]
    symbols = []
    for part, sign in zip(parts, (1, -1), strict=False):
        is_bracketed = len(parts) == 2 and part.startswith("(") and part.endswith(")")
        words = re.split(r"[\s*.]+|(?<=[A-Za-z])-(?=[A-Za-z])", part[1:-1] if is_bracketed else part)
        if sign < 0 and len(words) > 1 and not is_bracketed:
            return [(text, 1)]  # "N/mm m" does not say where the divisor ends.
        for word in words:
            raised = _POWER.fullmatch(word)
            symbols.append((raised[1], sign * int(raised[2])) if raised else (word, sign))
    return symbols
