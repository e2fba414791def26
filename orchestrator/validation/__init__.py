"""Compares holebeam with published values and with tests. data/ has the values, with their credits."""
