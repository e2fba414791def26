"""The units that a table may state. Fits read units too, so the one parser is in `surrogates`."""

from surrogates.units import Unit, conversion, parse_unit

__all__ = ["Unit", "conversion", "parse_unit"]
