"""A rule in closed form beside a fit."""

import holebeam
import numpy as np
import pandas as pd
import pytest

from orchestrator.base.errors import InputError
from orchestrator.study.cases import build_cases, design_points, rules_at
from orchestrator.study.read import build_study

FIXED = {"material": "GL28h+glulam-danielsson", "width": 115, "hole_diameter": "= ratio * depth"}
SAMPLED = {
    "depth": {"min": 300, "max": 900},
    "ratio": {"min": 0.1, "max": 0.4},
    "moment_ratio": {"min": 0, "max": 4},
}
FIT = {
    "name": "f",
    "target": "V_beam_theory_kN",
    "formula": "A * depth**B * ratio**C",
    "coefficients": [*"ABC"],
}
CHART = {"name": "c", "x": "ratio", "y": "V_beam_theory_kN", "fit": "f", "rule": "V_din_na_kN"}


def study(**chart):
    return {
        "model": "glulam",
        "criteria": ["beam_theory", "din_na"],
        "parameters": FIXED | SAMPLED,
        "design": {"method": "sobol", "samples": 16},
        "derived": {"design_kN": "= V_din_na_kN / 1.25"},
        "units": {"design_kN": "kN"},
        "fit": [FIT],
        "chart": [CHART | chart],
    }


def test_the_rule_between_the_cases_is_that_of_a_case_there(tmp_path):
    """The fit ignores the moment, and the rule does not. DIN allows a hole of up to 0.15 depths."""
    ratios = [0.12, 0.149, 0.151]
    chart = {"rule": ["V_din_na_kN", "design_kN"], "hold": {"depth": 600, "moment_ratio": 3}, "caption": True}
    holebeam.run(study(**chart, table={"x": ratios, "digits": 7}), tmp_path, report=False)
    table = pd.read_csv(tmp_path / "charts/c.csv")
    parameters = FIXED | {"depth": 600, "moment_ratio": 3, "ratio": ratios[:2]}
    cases = holebeam.run({"model": "glulam", "criteria": ["din_na"], "parameters": parameters})
    np.testing.assert_allclose(table["V_din_na_kN [kN]"], [*cases["V_din_na_kN"], np.nan], rtol=1e-6)
    np.testing.assert_allclose(table["design_kN [kN]"], table["V_din_na_kN [kN]"] / 1.25, rtol=1e-6)
    caption = (tmp_path / "charts/c.caption.txt").read_text()
    assert "V_din_na is computed along the curves and is pale where it is outside its own limits" in caption
    assert "din_na gives characteristic values" in caption


def test_a_column_that_no_rule_gives_is_refused():
    with pytest.raises(InputError, match=r"'width' is not given by a rule.*V_din_na_kN"):
        build_study(study(rule="width"))


JOIST = {"material": "ijoist-hermelin", "depth": 220, "V_k": 12000, "hole_diameter": 52, "moment_ratio": 1.2}
GLULAM = {"material": "GL28h+glulam-danielsson", "depth": 600, "width": 115}


@pytest.mark.parametrize(
    ("model", "rule", "parameters"),
    [
        ("ijoist", "swelite", JOIST | {"hole_offset": [0, 10]}),
        ("ijoist", "forestia", JOIST | {"hole_offset": [0, 10]}),
        ("ijoist", "finnjoist", JOIST | {"hole_offset": [0, 10]}),
        ("ijoist", "hermelin", JOIST | {"hole_offset": [0, 10]}),
        ("glulam", "beam_theory", GLULAM | {"hole_diameter": [200, 20]}),
        ("notch", "gustafsson", GLULAM | {"notch_depth": 150, "notch_distance": 300, "notch_slope": [0, 2]}),
    ],
)
def test_each_kind_of_rule_says_when_it_is_outside_its_limits(model, rule, parameters):
    both = build_study({"model": model, "criteria": [rule], "parameters": parameters})
    cases = build_cases(both, design_points(both))
    found = rules_at(both, cases, cases[both.varied])[f"V_{rule}_kN"]
    assert np.isfinite(found.values).all()
    assert found.within_limits.tolist() == [True, False]
