"""Curves and contours that come from a fit."""
