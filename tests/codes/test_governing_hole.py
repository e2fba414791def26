"""A rule states its shear force at the hole that governs, as a criterion does."""

import pytest

import orchestrator
from tests.support import write_study

# Statics: with the load at a quarter of the span, V is 0.75 P at the first hole and 0.25 P at the second.
TWO_HOLES = {"span": 8000, "load_position": 2000, "hole_position": 1200, "holes": 2, "hole_spacing": 1500}


@pytest.mark.parametrize(
    ("model", "rule", "beam"),
    [
        ("glulam", "din_na", {"material": "GL24h", "depth": 600, "width": 115, "hole_diameter": 90}),
        ("ijoist", "swelite", {"material": "ijoist-hermelin", "depth": 300, "hole_diameter": 90, "V_k": 2e4}),
    ],
)
def test_the_hole_with_three_quarters_of_the_load(tmp_path, model, rule, beam):
    study = write_study(tmp_path, model=model, criteria=[rule], base=beam | TWO_HOLES)
    row = orchestrator.run(study).iloc[0]
    assert row[f"V_{rule}_kN"] == pytest.approx(0.75 * row[f"P_{rule}_kN"], rel=1e-6)
