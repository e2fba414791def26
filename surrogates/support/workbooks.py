"""Keeps a user's text from running as a formula in a workbook."""

from typing import Any


def looks_like_formula(text: str) -> bool:
    return text.startswith(("=", "+", "-", "@"))


def store_as_text(cell: Any, text: str) -> None:
    """Put text into an openpyxl cell, so that it stays text even when the cell is edited."""
    cell.value = text
    cell.data_type = "s"
    cell.quotePrefix = looks_like_formula(text)
