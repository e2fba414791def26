"""Formulas: the stored model, and how its coefficients are found."""

from surrogates.formula.model import Formula

__all__ = ["Formula"]
