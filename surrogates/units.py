"""The units that a table may state, and the factors between them."""

import math
import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """A size in mm, N and degrees, with the powers of length, force and angle."""

    size: float
    powers: tuple[int, int, int]


_POUND = 4.4482216152605
_SIZES: dict[tuple[int, int, int], dict[str, float]] = {
    (0, 0, 0): {"-": 1, "1": 1, "%": 0.01},
    (1, 0, 0): {"mm": 1, "cm": 10, "dm": 100, "m": 1e3, "μm": 1e-3, "in": 25.4, "inch": 25.4, "ft": 304.8},
    (0, 1, 0): {"N": 1, "kN": 1e3, "MN": 1e6, "lbf": _POUND, "kip": 1e3 * _POUND},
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
_POWER = re.compile(r"([^\d^-]+)\^?(-?[1-4])")


def parse_unit(text: str) -> Unit | None:
    """Return the unit written as, say, `kN m`, `N/mm²` or `J/m^2`; None if it is not known."""
    text = re.sub("[\u2013\u2014\u2212]", "-", unicodedata.normalize("NFKC", text)).replace("**", "^")
    parts = text.split("/")
    if len(parts) > 2 or len(text) > 30:
        return None
    size, length, force, angle = 1.0, 0, 0, 0
    for part, sign in zip(parts, (1, -1), strict=False):
        words = re.split(r"[\s*·⋅.]+|(?<=[A-Za-z])-(?=[A-Za-z])", part.strip())
        if sign < 0 and len(words) > 1:
            return None  # "N/mm m" does not say where the divisor ends.
        for word in words:
            raised = _POWER.fullmatch(word)
            symbol, power = (raised[1], sign * int(raised[2])) if raised else (word, sign)
            unit = _SYMBOLS.get(symbol) or (None if symbol == "mPa" else _ANY_CASE.get(symbol.lower()))
            if unit is None:
                return None
            size *= unit.size**power
            length += power * unit.powers[0]
            force += power * unit.powers[1]
            angle += power * unit.powers[2]
    return Unit(size, (length, force, angle))


def conversion(given: str, wanted: str) -> float | None:
    """Return the factor from unit `given` to unit `wanted`; None if one is unknown or they differ in kind."""
    if given == wanted:
        return 1.0
    source, target = parse_unit(given), parse_unit(wanted)
    if source is None or target is None or source.powers != target.powers:
        return None
    return float(f"{source.size / target.size:.15g}")
