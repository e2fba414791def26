"""Two holes with unlike shear forces: every command must speak of the one that cracks."""

import re

import pandas as pd
import pytest
from typer.testing import CliRunner

import orchestrator
from orchestrator.cli import app
from orchestrator.pipeline.stored_case import find_case
from tests.support import write_study

# The first hole has 3/4 of the point load as its shear force, and the second 1/4.
BEAM = {
    "depth": 600,
    "hole_diameter": 180,
    "holes": 2,
    "hole_spacing": 1400,
    "span": 6000,
    "load_position": 1500,
    "hole_position": 750,
    "mesh_refinement": 0.5,
}
WIDTHS = [115, 140, 160]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("two-holes")
    study = write_study(folder, base=BEAM, material="glulam-danielsson", width=WIDTHS)
    return folder, orchestrator.run(study, jobs=1)


def test_calibration_on_the_results_of_a_run_finds_no_bias(finished):
    folder, results = finished
    assert list(results["V_pfm_kN"]) == pytest.approx(list(0.75 * results["P_pfm_kN"]))
    tests, out = folder / "tests.csv", folder / "calibration"
    pd.DataFrame(BEAM | {"width": WIDTHS, "test_kN": results["V_pfm_kN"]}).to_csv(tests, index=False)
    arguments = ["calibrate", str(tests), "--constants", "f_t90", "--out", str(out), "--jobs", "1"]
    assert CliRunner().invoke(app, arguments, catch_exceptions=False).exit_code == 0
    found = pd.read_csv(out / "calibration.csv")
    assert list(found["before_kN"]) == pytest.approx(list(results["V_pfm_kN"]), rel=1e-5)


def test_an_exported_case_states_and_takes_the_same_shear_force(finished):
    folder, results = finished
    case = find_case(folder / "out", 1)
    stated = re.search(r"V = ([\d.]+) kN", case.deck("calculix", None, None)[1][0])
    # The text is rounded to six digits and the table to seven: half a unit of each last digit.
    assert float(stated[1]) == pytest.approx(results["V_pfm_kN"][0], abs=5.5e-5)
    assert "V = 30 kN, P = 40 kN" in case.deck("calculix", None, shear_kN=30)[1][0]
