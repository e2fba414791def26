"""One new file is all that a criterion needs. It is put into a copy of the source, and used from there."""

import shutil

import pandas as pd
import pytest

from tests.support import GLULAM, ROOT, holebeam, results, write_study

MEANING = "The tension across the grain reaches a strength of its own"
CRITERION = f'''
import numpy as np

from orchestrator.beams.inputs import Parameter
from orchestrator.criteria.method import Outcome
from orchestrator.criteria.method import Criterion


def tension(state):
    return np.maximum(state.nodal_stress[:, 1], 0)


def evaluate(state):
    stress = tension(state)
    x, y = state.field.nodes[stress.argmax()]
    factor = state.beam.material["f_own"] / stress.max()
    return Outcome(factor, x, y, extras={{"peak_per_kN": 1000 * stress.max()}})


METHODS = [
    Criterion(
        name="own_tension",
        beam_types=("glulam",),
        meaning="{MEANING}",
        statistic="characteristic",
        parameters={{"f_own": Parameter("MPa", 1.5)}},
        constants=("f_own",),
        columns={{"peak_per_kN": "MPa"}},
        evaluate=evaluate,
        nodal_measure=tension,
    )
]
'''
FIT = '[[fit]]\nname = "line"\ntarget = "V_own_tension_kN"\nformula = "a * width"\ncoefficients = ["a"]'


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    shutil.copytree(ROOT / "orchestrator", source / "orchestrator")
    (source / "orchestrator/criteria/own_tension.py").write_text(CRITERION)

    def run(*arguments):
        done = holebeam(*arguments, cwd=source, PYTHONPATH=str(source))
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="module")
def folder(command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    criteria = ["own_tension", "point_stress_tension"]
    study = write_study(folder, FIT, criteria=criteria, report=True, width=[80, 100, 115, 160])
    command("run", study, "--solver=builtin", "--jobs=1")
    return folder


def test_in_the_results(folder):
    table = results(folder)
    # The same criterion as point_stress_tension, at half of its f_t90 = 3 MPa.
    assert list(table["V_own_tension_kN"]) == pytest.approx(
        list(table["V_point_stress_tension_kN"] / 2), 0.01
    )
    assert list(table["V_own_tension_kN"] * table["peak_per_kN"]) == pytest.approx(list(table["f_own"]), 1e-6)


def test_in_the_report(folder):
    page = (folder / "out/report.html").read_text()
    assert MEANING in page
    assert "own_tension gives characteristic values" in page


def test_in_the_paraview_file(command, folder):
    assert "utilisation is that of own_tension; its peak is 1.000" in command("paraview", folder, 1)
    assert b'Name="utilisation"' in (folder / "out/paraview/case-1.vtu").read_bytes()


def test_in_a_calibration(command, folder):
    table = results(folder)
    tests = pd.DataFrame(GLULAM | {"width": table["width"], "test_kN": 1.2 * table["V_own_tension_kN"]})
    tests.to_csv(folder / "tests.csv", index=False)
    options = ["--criterion=own_tension", "--constants=f_own", "--solver=builtin", "--jobs=1"]
    assert "f_own = 1.8\n" in command("calibrate", folder / "tests.csv", *options, "--out", folder / "fitted")
