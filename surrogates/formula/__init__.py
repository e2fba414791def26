"""Formulas: the stored model, and how its coefficients are found."""
