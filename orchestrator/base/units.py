"""The units that a table may state. Fits read units too, so the one parser is in `surrogates`."""

from surrogates.units import Unit, conversion, is_unit, parse_unit, unit_in_name

__all__ = ["Unit", "conversion", "is_unit", "parse_unit", "unit_in_name"]
