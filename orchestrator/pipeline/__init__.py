"""The wiring of a run: compute, fit, draw, report."""
