"""The rounding that makes similar beams equal."""

from functools import lru_cache


@lru_cache(maxsize=4096)  # The cases of a study repeat most of their values.
def ratio(value: float, unit: float = 1.0) -> float:
    """Return value / unit to ten digits, so that 90/300 and 180/600 are the same number."""
    return float(f"{value / unit:.10g}") + 0.0
