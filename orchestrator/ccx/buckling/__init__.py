"""Confirms the factors of buckling steps by further solves."""
