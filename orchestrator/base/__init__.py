"""Errors, array types, units, and reading text and TOML. Nothing here imports the rest of holebeam."""
