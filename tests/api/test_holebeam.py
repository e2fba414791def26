"""`import holebeam`: dicts in, DataFrames and figures out, and no file left behind."""

import locale
import re
import subprocess
from pathlib import Path

import gmsh
import holebeam
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from orchestrator.batch.sandbox import Sandbox
from tests.support import GLULAM, write_study

# Danielsson and Gustafsson 2011 print V / A_net = 1.35 MPa for this beam.
REFERENCE = {"model": "glulam", "criteria": ["pfm"], "parameters": GLULAM | {"moment_ratio": 4}}
PRINTED_KN = 1.35 * 115 * 420 / 1000
RULE = {"model": "glulam", "criteria": "beam_theory"}


@pytest.fixture(autouse=True)
def no_file_is_left(tmp_path_factory, monkeypatch):
    here, temporary = tmp_path_factory.mktemp("here"), tmp_path_factory.mktemp("temporary")
    monkeypatch.chdir(here)
    monkeypatch.setattr("tempfile.tempdir", str(temporary))
    yield
    assert [*here.iterdir(), *temporary.iterdir()] == []


@pytest.fixture(scope="module")
def beam():
    return holebeam.solve(REFERENCE, solver="builtin")


def test_one_beam_gives_the_printed_capacity(beam):
    assert beam.results["V_pfm_kN"] == pytest.approx(PRINTED_KN, rel=0.01)
    assert "not design values" in repr(beam)
    assert "data:image/png" in beam._repr_html_()


def test_the_plot_is_at_the_capacity(beam):
    figure = beam.plot("utilisation")
    assert isinstance(figure, Figure)
    assert figure.axes[0].collections[0].zmax == pytest.approx(1)
    assert f"V = {beam.results['V_pfm_kN']:.4g} kN" in figure.axes[0].get_title()
    with pytest.raises(holebeam.InputError, match="Did you mean 'sigma_y'"):
        beam.plot("sigma_yy")


def test_given_forces_are_plotted_as_given():
    # Far from a small hole, the shear stress of a rectangle peaks at 1.5 V / (b h) = 1 MPa.
    parameters = GLULAM | {"hole_diameter": 20, "hole_offset": 250, "V": 46_000}
    with pytest.warns(UserWarning, match="averaging length"):
        small = holebeam.solve(REFERENCE | {"parameters": parameters}, solver="builtin")
    bands = small.plot("tau").axes[0].collections[0]
    at_centre = [path.contains_point((-300, 20)) for path in bands.get_paths()].index(True)
    assert bands.levels[at_centre] - 0.02 < -1 < bands.levels[at_centre + 1] + 0.02


def test_a_dict_gives_what_its_file_gives(tmp_path):
    parameters = GLULAM | {"depth": np.array([600, 700]), "width": (np.int64(115), 160), "hole_offset": None}
    from_dict = holebeam.run(RULE | {"parameters": parameters})
    path = write_study(tmp_path, criteria=["beam_theory"], depth=[600, 700], width=[115, 160])
    pd.testing.assert_frame_equal(from_dict, holebeam.run(path))


def test_cases_may_be_a_frame_with_units():
    cases = pd.DataFrame({"depth [m]": [0.6, 0.7], "name": ["=a", "b"]})
    parameters = {name: value for name, value in GLULAM.items() if name != "depth"}
    results = holebeam.run(RULE | {"parameters": parameters, "design": {"cases": cases}})
    assert (list(results["depth"]), list(results["name"])) == ([600, 700], ["=a", "b"])


def test_a_dict_with_a_folder_writes_its_report_and_resumes(tmp_path, ccx):
    study = REFERENCE | {"parameters": GLULAM | {"mesh_refinement": 0.5}}
    holebeam.run(study, tmp_path, jobs=1)
    assert "hole_diameter" in (tmp_path / "report.html").read_text()
    holebeam.run(study, tmp_path, report=False)
    assert len(ccx.log("start")) == 1


def test_a_fit_knows_what_the_study_held_fixed():
    results = holebeam.run(RULE | {"parameters": GLULAM | {"depth": range(500, 801, 50)}})
    fit = holebeam.fit(results, {"target": "V_beam_theory_kN", "inputs": ["depth"], "method": "power_law"})
    assert (fit.held["width"], fit.units["depth"]) == (115, "mm")
    assert repr(fit) == fit.summary()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"depth": [500, 600]}, "2 cases, but solve takes one"),
        ({"hole_diameter": 700}, "the hole does not fit"),
        ({"hole_ofset": 20}, "Did you mean 'hole_offset'"),
        ({"width": {1, 2}}, "parameters.width"),
    ],
)
def test_bad_input_names_its_cause(change, cause):
    with pytest.raises(holebeam.InputError, match=cause):
        holebeam.solve(RULE | {"parameters": GLULAM | change})


def test_a_slip_in_units_is_not_silent():
    with pytest.warns(UserWarning, match="CHECK THE UNITS: width is read as 0.115 mm"):
        holebeam.run(RULE | {"parameters": GLULAM | {"width": 0.115}})


def test_the_released_import_paths():
    import orchestrator
    from orchestrator.solvers.frd import FrdFile
    from orchestrator.study.tables import read_table, table_text, write_table
    from surrogates.adaptive import next_points

    assert (FrdFile, read_table, orchestrator.run) == (holebeam.FrdFile, holebeam.read_table, holebeam.run)
    assert all(map(callable, (table_text, write_table, next_points)))


def test_one_beam_is_solved_here_as_in_a_worker_and_the_process_stays_as_it_was(monkeypatch):
    def state():
        shown = subprocess.run(["sh", "-c", "echo $PATH $PYTHONPATH"], capture_output=True, check=True).stdout
        ignored = re.search("SigIgn.*", Path("/proc/self/status").read_text())[0]
        return shown, ignored, locale.setlocale(locale.LC_ALL), gmsh.isInitialized()

    study = {"model": "glulam", "criteria": ["pfm"], "parameters": GLULAM}
    in_worker = holebeam.solve(study, solver="builtin", timeout=100).results
    holebeam.solve(study, solver="builtin")  # It undoes what gmsh has changed for earlier tests.
    before = state()
    with monkeypatch.context() as patch:
        patch.setattr(Sandbox, "__init__", lambda *_: pytest.fail("a worker was started"))
        assert holebeam.solve(study, solver="builtin").results.equals(in_worker)
    assert state() == before


def test_the_gmsh_model_of_the_user_is_left_alone():
    gmsh.initialize(interruptible=False)
    try:
        gmsh.clear()
        gmsh.model.occ.addPoint(0, 0, 0)
        gmsh.model.occ.synchronize()
        holebeam.solve({"model": "glulam", "criteria": ["pfm"], "parameters": GLULAM}, solver="builtin")
        assert gmsh.model.getEntities() == [(0, 1)]
    finally:
        gmsh.finalize()
