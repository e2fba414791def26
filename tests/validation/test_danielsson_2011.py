"""Danielsson and Gustafsson 2011, and two independent implementations of its method."""

import numpy as np
import pytest

from benchmarks.baseline import pfm_kN
from orchestrator.beams.materials import Stiffness
from orchestrator.criteria.stresses import glulam
from orchestrator.fem.results.intensity import mode_one_modulus
from orchestrator.validation.bench import Bench
from orchestrator.validation.sources import danielsson
from tests.support import capacities, solver_named

TOLERANCES = {
    "pfm": 0.015,
    "weibull": 0.015,
    "weibull_tension": 0.015,
    # A peak depends more on the mesh than an integral does.
    "mean_stress": 0.03,
    "point_stress": 0.03,
    "point_stress_tension": 0.03,
}


@pytest.fixture(scope="module")
def holes(tmp_path_factory):
    return danielsson.solved_segments(Bench(tmp_path_factory.mktemp("holes"), "calculix", jobs=1))


@pytest.mark.parametrize("criterion", TOLERANCES)
def test_reference_segments(holes, criterion):
    known = holes[holes[f"ref_{criterion}"].notna()]
    assert len(known) >= 8
    assert danielsson.TOLERANCE[criterion] == TOLERANCES[criterion]
    np.testing.assert_allclose(
        known[f"V_{criterion}_kN"], known[f"ref_{criterion}"], rtol=TOLERANCES[criterion]
    )


def test_printed_nominal_strengths(holes):
    # Section 6, for corner radii of 90, 25 and 0.
    np.testing.assert_allclose(holes["V_pfm_kN"][:3] * 1000 / (115 * 420), [1.35, 1.16, 1.14], atol=0.01)


def test_a_sharp_corner_has_no_local_value_and_says_why(holes):
    sharp = holes.iloc[2]
    assert sharp["status"] == "ok"
    assert sharp[["V_weibull_kN", "V_weibull_tension_kN", "V_point_stress_kN"]].isna().all()
    assert "sharp corner" in sharp["message"]
    assert (sharp["crack_x_pfm"], sharp["crack_y_pfm"]) == pytest.approx((-90, -90), abs=1)


@pytest.mark.parametrize(
    "case",
    [
        {"depth": 450, "hole_diameter": 200, "hole_offset": 40, "moment_ratio": -5},
        {"depth": 1200, "hole_diameter": 240, "hole_offset": -200, "moment_ratio": 3, "normal_ratio": 12},
        {"depth": 300, "hole_diameter": 90, "moment_ratio": -1, "normal_ratio": -20},
    ],
)
def test_hogging_and_normal_force_against_the_baseline_script(case):
    case = {"width": 90, **case}
    assert capacities(**case)["pfm"] == pytest.approx(pfm_kN(case, fineness=2), rel=0.01)


def test_averaging_length_against_eq_7_as_printed():
    timber, k = Stiffness(13700, 460, 850, 0.35), np.array([0.3, 1.0, 4.0])
    modulus = mode_one_modulus(timber)
    assert modulus == pytest.approx(978.4, abs=0.05)
    root = np.sqrt(1 + 4 * k**2 * np.sqrt(460 / 13700) * 0.3 / 1.05) - 1
    printed = (
        2
        / np.pi
        * modulus
        * 0.3
        / 9
        * 13700
        / 460
        * (1.05 / 0.3) ** 2
        / (4 * k**4)
        * root**2
        * (1 + k**2 / 9)
    )

    def length(sigma, tau):
        return glulam.surface_length(np.array(sigma), np.array(tau), timber, 3, 9, 0.3, 1.05)

    np.testing.assert_allclose(length(2.0, 2 * k), printed, rtol=1e-9)
    # Pure tension, pure shear and compression.
    np.testing.assert_allclose(length([1.0, 0, -1], [0.0, 1, 1]), [20.76, 44.06, 44.06], atol=0.01)


@pytest.mark.parametrize("solver", ["builtin", "calculix"])
def test_block_in_bending_against_eq_12(solver, tmp_path):
    expected = {"pfm": 2.349, "mean_stress": 3.786, "weibull": 2.146, "point_stress": 3.0}
    assert danielsson.block_closed_form() == pytest.approx(expected, abs=0.001)
    assert danielsson.block_computed(solver_named(solver, "glulam"), tmp_path) == pytest.approx(
        expected, rel=0.005
    )
