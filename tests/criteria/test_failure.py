"""crack_growth and failure in a study. The values of all planes and of the tests are in `validate`."""

import math

import holebeam
import numpy as np
import pandas as pd
import pytest

from orchestrator.base.errors import InputError
from orchestrator.codes.glulam.failure import rod_limit
from orchestrator.criteria.crack_growth import GrowthCurve
from orchestrator.models.beam.results_file import background_of_table
from orchestrator.pipeline.strategies import choose_strategy
from orchestrator.study.read import read_study
from tests.support import GLULAM, run_study, write_study

BOTH = ["crack_growth", "failure"]
QUICK = {"crack_angle": 75, "mesh_refinement": 0.5}
# A row of validation/data/crack_growth.csv.
SCREWED = {
    "depth": 450,
    "width": 120,
    "moment_ratio": 1.5,
    "rod_diameter": 12,
    "rod_bond": "screwed",
    **QUICK,
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The studies share this store."""
    return tmp_path_factory.mktemp("failure")


def run(folder, tail="", criteria=BOTH, solver="builtin", **parameters):
    return run_study(write_study(folder, tail, criteria=criteria, **parameters), solver=solver)


def test_rods_gain_far_more_at_failure_than_at_the_first_crack(folder):
    tail = (
        '[baseline]\nrod_diameter = 0\n[[fit]]\nname = "gain"\ntarget = "gain_pfm"\nformula = "a + b * G_Ic"'
    )
    tail += '\ncoefficients = ["a", "b"]'
    done = run(folder, tail, [*BOTH, "pfm"], report=True, **SCREWED, G_Ic=[0.3, 0.31, 0.32, 0.33, 0.34])
    row = done.results.iloc[0]
    assert done.snapshot.solved == 5  # With and without screws: whole and split. One more for the rod forces.
    assert row["V_crack_growth_kN"] == row["V_failure_kN"] == pytest.approx(60.7, rel=0.05)
    assert (row["failure_mode"], row["curve_crack_growth"]) == ("crack_growth", "peak")
    assert 1 < row["gain_pfm"] < 1.08 < 1.15 < row["gain_failure"]

    curve = pd.read_csv(folder / "out/crack_curves.csv").query("case == 1")
    assert list(curve.query("mark == 'peak'")["V_kN"]) == [curve["V_kN"].max()] == [row["V_failure_kN"]]
    assert list(curve.iloc[0][["length_upper", "length_lower"]]) == [45, 45]
    assert (folder / "out/cracks/case-1.png").is_file()
    texts = [(folder / "out" / name).read_text() for name in ("report.html", "fits/gain.json")]
    for text in (row["message"], *texts, background_of_table(done.results, "V_pfm_kN").basis):
        assert "first crack of a reinforced beam is not its failure load" in text


def test_each_limit_by_hand(folder):
    limits = {"f_v": 9, "f_v_beam": 5, "f_m_mean": 42.5, "f_ax_mean": 12.72, "f_u_mean": 970}
    lowered = {"f_v": 2.5, "f_v_beam": 1.5, "f_m_mean": 9, "f_ax_mean": 4.5, "f_u_mean": 200}
    pd.DataFrame([limits | {name: value} for name, value in lowered.items()]).to_csv(
        folder / "t.csv", index=False
    )
    results = run(folder, '[design]\ncases = "t.csv"', **SCREWED).results
    assert list(results["failure_mode"]) == ["net_shear", "shear", "bending", "withdrawal", "steel"]
    W_net = 120 * (450**3 - 180**3) / 12 / 225
    by_hand = [2.5 * 120 * 270 / 1.5, 1.5 * 120 * 450 / 1.5, 9 * W_net / (1.5 * 450)]
    np.testing.assert_allclose(1000 * results["V_failure_kN"][:3], by_hand, rtol=1e-6)

    # The rod's force on the curve passes its capacity at the load that is reported.
    curve = pd.read_csv(folder / "out/crack_curves.csv").query("case == 4")
    anchorage = 225 - 90 * math.sin(math.radians(75))
    capacities = [4.5 * 12 * anchorage * (440 / 350) ** 0.8, 200 * math.pi * 7.8**2 / 4]
    for load, capacity in zip(results["V_failure_kN"][3:], capacities, strict=True):
        assert load == pytest.approx(curve["V_kN"][1000 * curve["rod_force_kN"] > capacity].iloc[0], rel=0.03)
    assert results["message"].str.contains("no peak of crack growth").all()
    assert (
        "In 5 of the study's 5 cases, failure is a limit"
        in background_of_table(results, "V_failure_kN").basis
    )


def test_a_rod_breaks_only_in_a_state_that_the_cracks_reach():
    curve = GrowthCurve(np.zeros((5, 2)), np.array([10.0, 8, 12, 20, 5]), [], np.zeros((5, 0)))
    forces = np.array([0.1, 1.0, 1.0, 1.0, 50.0])
    assert [rod_limit(curve, forces, capacity) for capacity in (0.5, 6, 11, 15, 21)] == [
        5,
        10,
        11,
        15,
        math.inf,
    ]


def test_loads_scale_and_mirror(folder):
    """Linear fracture mechanics: the load goes with width sqrt(depth G_c)."""
    base = {"V": 1e4, "M": 1.2e7, "depth": 600, "width": 115, "G_Ic": 0.3}
    rows = [{}, {"V": -1e4}, {"M": -1.2e7}, {"width": 230}, {"depth": 2400, "M": 4.8e7}, {"G_Ic": 1.2}]
    pd.DataFrame([base | row for row in rows]).to_csv(folder / "t.csv", index=False)
    derived = {"hole_diameter": "= 0.3 * depth", "G_IIc": "= 3.5 * G_Ic", "depth": None, "width": None}
    done = run(folder, '[design]\ncases = "t.csv"', **derived, **QUICK)
    loads = done.results["V_crack_growth_kN"] / done.results["V_crack_growth_kN"][0]
    np.testing.assert_allclose(loads[:3], 1, rtol=0.025)  # on other meshes
    np.testing.assert_allclose(loads[3:], 2, rtol=1e-6)
    assert done.snapshot.solved == 3


def test_a_curve_that_still_rises_is_no_peak_and_the_row_names_the_solver(folder):
    """The support and the load stand just beyond the ends of the paths, and press the cracks shut."""
    beam = {"width": 160, "hole_diameter": 300, "span": 2600, "hole_position": 650, "load_position": 1300}
    results = run(folder, solver="calculix", **beam, bearing_length=150, **QUICK).results
    row = results.iloc[0]
    assert row["curve_crack_growth"] == row["failure_mode"] == "still_rising"
    assert "only a lower bound" in row["message"]
    assert "only a lower bound" in background_of_table(results, "V_failure_kN").basis
    assert "peak" not in set(pd.read_csv(folder / "out/crack_curves.csv")["mark"])
    assert row["solver"] == "calculix"
    assert "grown by the built-in solver" in row["message"]


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ({"panel_thickness": 20, "panel_length": 500}, "with panels"),
        ({"cross_layers": 40}, "in CLT"),
        ({"holes": 2, "hole_spacing": 900}, "under 3 depths"),
        ({"M": 1e7}, "clear shear force"),
        ({"span": 4000, "load_position": 2000, "hole_position": 1950}, "clear shear force"),
        ({"span": 4000, "load_position": 2000, "hole_position": 95, "overhang": 25}, "no room"),
        ({"crack_angle": 90}, "0 to 80"),
    ],
)
def test_what_is_not_covered_is_refused_before_solving(tmp_path, parameters, reason):
    plan = choose_strategy(read_study(write_study(tmp_path, criteria=["failure"], **parameters))).plan
    assert reason in plan.invalid[0]


def test_other_models_are_refused_with_the_reason(tmp_path):
    with pytest.raises(InputError, match="not in I-joists or at notches"):
        read_study(write_study(tmp_path, model="notch", criteria=["failure"]))


def test_the_check_says_what_the_first_crack_of_a_reinforced_hole_is_not():
    hole = {"hole_diameter": 180, "V": 2e4, "M": 2e7, "rod_diameter": 12, "rod_bond": "glued"}
    hole |= {"rod_count": 1, "rod_length": 600, "rod_distance": 30}
    beam = {"code": "din_na", "material": "GL24h", "depth": 600, "width": 120, "hole": [hole]}
    result = holebeam.check(beam | {"service_class": 1, "load_duration": "medium"}, pfm=True)
    assert "is not its failure load" in result.answers[0].text


def test_one_beam_draws_its_cracks():
    beam = holebeam.solve(
        {"model": "glulam", "criteria": ["failure"], "parameters": GLULAM | QUICK}, solver="builtin"
    )
    legend = [text.get_text() for text in beam.plot("cracks").legends[0].texts]
    assert f"First crack by pfm, {beam.results['V_failure_kN']:.4g} kN" in legend
    assert "without the cracks" in beam.plot().axes[0].get_title()
