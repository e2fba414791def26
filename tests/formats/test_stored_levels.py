"""Fit files of version 2 with a level, as holebeam wrote them. They are never written again."""

import json
from pathlib import Path

import pytest

import surrogates


@pytest.mark.parametrize(("name", "level"), [("design", "design"), ("characteristic_gp", "characteristic")])
def test_a_stored_fit_keeps_its_level(name, level):
    """Both were fitted to 1.35 MPa (depth / 600)^-0.4, and to six made-up tests."""
    path = Path(__file__).parent / "2" / f"{name}.json"
    factor = json.loads(path.read_text())["level"]["factors"][level]
    [row] = surrogates.load_fit(path).predict({"depth": 600}).to_dict("records")
    assert (row["predicted"], row["level"]) == (pytest.approx(1.35 * factor, rel=1e-3), level)
