"""Keeps a released import path. The code is in `orchestrator.ccx` and `orchestrator.fem`."""
