"""Reads the .dat file: its tables, and the step of each."""
