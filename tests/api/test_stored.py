"""holebeam.load and holebeam show. Expected values are those that the run wrote."""

import sqlite3
from contextlib import closing

import holebeam
import numpy as np
import pytest
from typer.testing import CliRunner

from orchestrator.cli import app
from orchestrator.models.beam.jobs import SolveJob
from tests.support import GLULAM, results, run_study, write_study

COARSE = {"mesh_refinement": 0.5}


def show(*arguments):
    return CliRunner().invoke(app, ["show", *map(str, arguments)], catch_exceptions=False).output


def change_store(folder, statement):
    with closing(sqlite3.connect(folder / "out" / "store.sqlite")) as database, database:
        database.execute(statement)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """One solve, three cases with a result and three without. From then on, a solve is an error."""
    study = write_study(
        tmp_path, criteria=["mean_stress", "pfm"], width=[115, 0], moment_ratio=[4, 8, 0], **COARSE
    )
    run_study(study, solver="builtin")
    monkeypatch.setattr(SolveJob, "__call__", lambda *_: pytest.fail("it solved"))
    return tmp_path


def test_cases_come_from_the_stored_solves_and_nothing_is_written(folder):
    # A store of another version has the solves, but no outcome that this one may use.
    change_store(folder, "DELETE FROM outcomes")
    before = {path: path.read_bytes() for path in (folder / "out").iterdir() if path.is_file()}
    run, table = holebeam.load(folder / "out"), results(folder)
    np.testing.assert_allclose(run.results["V_pfm_kN"], table["V_pfm_kN"])
    assert [beam.results["case"] for beam in run.lowest(9, "V_pfm_kN")] == [2, 1, 3]
    [beam] = run.highest()
    assert isinstance(beam, holebeam.BeamResult)
    assert beam.results["V_pfm_kN"] == pytest.approx(table["V_pfm_kN"][2], rel=1e-10)
    ring = beam.plot(criterion="pfm").axes[0].lines[-1].get_xydata()[0]
    assert ring == pytest.approx(table.loc[2, ["crack_x_pfm", "crack_y_pfm"]].to_numpy(float), abs=0.005)

    printed = show(folder / "out", "--lowest", 1, "--by", "V_pfm_kN")
    assert printed.startswith("Case 2: width = 115 mm, moment_ratio = 8\n")
    assert "By pfm the crack starts at x = " in printed
    assert [path.name for path in (folder / "out" / "cases").iterdir()] == ["case-2.png"]
    assert {path: path.read_bytes() for path in before} == before


def test_what_cannot_be_shown_is_refused_with_its_cause(folder):
    run = holebeam.load(folder)
    for ask, cause in [
        (lambda: run.case(4), "is invalid: width"),
        (lambda: run.case(7), "no case 7"),
        (lambda: run.lowest(1, "V_pfm_kn"), "V_pfm_kN"),
        (lambda: run.lowest(1, "solver"), "has a number"),
        (lambda: run.lowest(0), "at least one"),
        (lambda: show(folder), "Name one case"),
        (lambda: show(folder, "--lowest", 2, "--out", folder / "one.png"), "Name a folder"),
    ]:
        with pytest.raises(holebeam.InputError, match=cause):
            ask()
    path, written = folder / "out" / "results.csv", results(folder)["V_pfm_kN"][0]
    path.write_text(path.read_text().replace(f"{written:.12g}", "99"))
    with pytest.warns(UserWarning, match=f"has V_pfm_kN = 99, but it is now {written:.6g}"):
        assert holebeam.load(folder).case(1).results["V_pfm_kN"] == pytest.approx(written)
    for table in ("solves", "outcomes"):
        change_store(folder, f"DELETE FROM {table}")
    with pytest.raises(holebeam.InputError, match="lacks its stresses"):
        run.case(2)
    write_study(folder, width=[120, 0], moment_ratio=[4, 8, 0], **COARSE)
    with pytest.raises(holebeam.InputError, match="has changed"):
        holebeam.load(folder).case(1)


def test_a_value_that_was_found_by_a_study_from_a_dict(tmp_path):
    find = {
        "parameter": "width",
        "min": 80,
        "max": 200,
        "step": 10,
        "want": "smallest",
        "where": "V_pfm_kN > 70",
    }
    parameters = {name: value for name, value in GLULAM.items() if name != "width"} | COARSE
    study = {"model": "glulam", "criteria": ["pfm"], "parameters": parameters, "find": find}
    holebeam.run(study, tmp_path / "out", solver="builtin", report=False, jobs=1)
    with pytest.raises(holebeam.InputError, match="from a dict"):
        holebeam.load(tmp_path / "out")
    beam, row = holebeam.load(tmp_path / "out", study).case(1), results(tmp_path).iloc[0]
    assert beam.describe().startswith(f"Case 1: width = {row['width']} mm")
    assert beam.results["V_pfm_kN"] == pytest.approx(row["V_pfm_kN"])


def test_a_rule_has_values_but_no_stresses(tmp_path):
    run_study(write_study(tmp_path, criteria=["din_na"], material="GL24h"))
    printed = show(tmp_path / "out", 1)
    assert f"V_din_na_kN = {results(tmp_path)['V_din_na_kN'][0]:.4g}" in printed
    assert "nothing is drawn" in printed
