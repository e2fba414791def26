"""Fit files of versions 2 and 3, as holebeam wrote them. They are never written again."""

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


def test_a_stored_fit_keeps_its_verification(tmp_path):
    """Version 3. benchmarks/verification.py finds the same 26.2 % on a full grid of off-centre holes."""
    path = Path(__file__).parent / "3" / "verified.json"
    fit = surrogates.load_fit(path)
    assert "26.2 % on the unsafe side, at depth = 600 mm, r = 0.35, e = 0, moment_ratio = 8" in fit.brief()
    document = json.loads(path.read_text())
    document["verification"]["unsafe"]["error"] = 0.05
    (tmp_path / "edited.json").write_text(json.dumps(document))
    with pytest.raises(surrogates.SurrogateError, match="was edited"):
        surrogates.load_fit(tmp_path / "edited.json")
