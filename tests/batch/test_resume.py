"""Running again computes what is new, and nothing else."""

import sqlite3
from contextlib import closing

import pytest

import orchestrator
from orchestrator.batch import scheduler
from orchestrator.models.beam import computation
from orchestrator.models.beam.input import setup
from tests.support import results, write_study

COARSE = {"mesh_refinement": 0.5, "hole_diameter": [120, 180], "moment_ratio": [0, 2]}


@pytest.fixture
def evaluated(monkeypatch):
    """The criteria sent to the workers, one entry for each case."""
    sent, job = [], computation.EvaluateJob

    def spy(*arguments):
        made = job(*arguments)
        sent.extend(tuple(each.name for each in case.criteria) for case in made.cases)
        return made

    monkeypatch.setattr(computation, "EvaluateJob", spy)
    return sent


def test_only_what_is_new_is_computed(tmp_path, ccx, evaluated):
    def rerun(**change):
        ccx.forget()
        evaluated.clear()
        return orchestrator.run(write_study(tmp_path, **COARSE | change))

    first = rerun()
    assert [steps for _, steps in ccx.log("start")] == ["2", "2"]
    assert rerun().equals(first)
    assert (ccx.log(), evaluated) == ([], [])

    weaker = rerun(f_t90=2)
    assert (ccx.log(), len(evaluated)) == ([], 4)
    assert (weaker["V_pfm_kN"] < first["V_pfm_kN"]).all()

    rerun(criteria=["pfm", "weibull"], moment_ratio=[*first["moment_ratio"].unique().tolist(), 5, 7])
    assert ccx.log() == []
    assert sorted(evaluated) == [("pfm", "weibull")] * 4 + [("weibull",)] * 4

    # A normal force is no sum of V and M, so it needs a solve.
    with_normal_force = rerun(normal_ratio=[0, 3])
    assert [steps for _, steps in ccx.log("start")] == ["3", "3"]
    assert (with_normal_force["status"] == "ok").all()

    rerun(hole_diameter=[180, 240], moment_ratio=2)
    assert [steps for _, steps in ccx.log("start")] == ["1"]
    assert list(results(tmp_path)["hole_diameter"]) == [180, 240]
    assert results(tmp_path)["V_pfm_kN"][0] == first["V_pfm_kN"][3]

    both = rerun(hole_diameter=240)
    assert [steps for _, steps in ccx.log("start")] == ["2"]
    assert (both["status"] == "ok").all()


def test_a_changed_template_solver_or_criterion_is_never_stale(tmp_path, ccx, evaluated, monkeypatch):
    study = write_study(tmp_path, mesh_refinement=0.5)
    orchestrator.run(study)
    assert orchestrator.run(study, solver="builtin")["solver"][0] == "builtin"
    assert (len(ccx.log("start")), len(evaluated)) == (1, 2)

    monkeypatch.setattr(computation, "code_identity", lambda: "edited")
    orchestrator.run(study)
    assert (len(ccx.log("start")), len(evaluated)) == (1, 3)

    ccx.program.write_text(ccx.program.read_text().replace("echo version", "echo Version 9.1; exit; :"))
    orchestrator.run(study)
    assert len(ccx.log("start")) == 2

    shipped = setup.shipped_templates
    monkeypatch.setattr(setup, "shipped_templates", lambda name: (*shipped(name), ("more", "")))
    orchestrator.run(study)
    assert len(ccx.log("start")) == 3


def test_products_of_an_earlier_study_go_but_the_users_files_stay(tmp_path):
    fit = '[[fit]]\nname = "line"\ntarget = "V_pfm_kN"\nformula = "a * width**b"\ncoefficients = ["a", "b"]'
    widths = {"width": [60, 80, 100, 120, 140], "mesh_refinement": 0.5}
    orchestrator.run(write_study(tmp_path, fit, **widths), solver="builtin")
    fits = tmp_path / "out" / "fits"
    assert (fits / "line.json").exists()
    (fits / "mine.json").write_text("{}")
    with pytest.warns(UserWarning, match="The fit 'line' was not made"):
        orchestrator.run(write_study(tmp_path, fit, mesh_refinement=0.5), solver="builtin")
    assert [path.name for path in fits.iterdir()] == ["mine.json"]


@pytest.mark.parametrize(
    ("keep", "limit", "kept"),
    [("auto", 10**9, {".inp"}), ("auto", 0, set()), ("decks", 0, {".inp"}), ("none", 10**9, set())],
)
def test_which_solver_files_are_kept(tmp_path, monkeypatch, keep, limit, kept):
    monkeypatch.setattr(scheduler, "AUTO_LIMIT", limit)
    orchestrator.run(write_study(tmp_path, mesh_refinement=0.5), keep=keep)
    assert {path.suffix for path in tmp_path.glob("out/*/*/*")} == kept


def test_a_newer_or_damaged_store_is_refused_and_left_alone(tmp_path):
    study, store = write_study(tmp_path), tmp_path / "out" / "store.sqlite"
    store.parent.mkdir()
    with closing(sqlite3.connect(store)) as connection:
        connection.execute("PRAGMA user_version = 99")
    with pytest.raises(orchestrator.InputError, match="newer holebeam"):
        orchestrator.run(study)
    store.write_text("not a database, but the user's own notes")
    with pytest.raises(orchestrator.InputError, match="damaged"):
        orchestrator.run(study)
    assert store.read_text().endswith("own notes")


def test_adaptive_sampling_stops_at_its_budget_or_tolerance_and_resumes(tmp_path, evaluated):
    def rerun(budget, tolerance=0.0):
        tail = f"""
            [design]
            method = "sobol"
            samples = 16
            [[fit]]
            name = "gp"
            target = "V_pfm_kN"
            gp = true
            [adaptive]
            fit = "gp"
            batch = 4
            budget = {budget}
            tolerance = {tolerance}
        """
        ranges = {"depth": {"min": 300, "max": 1500}, "moment_ratio": {"min": 0, "max": 8}}
        study = write_study(tmp_path, tail, hole_diameter="= 0.3 * depth", mesh_refinement=0.5, **ranges)
        return orchestrator.run(study, solver="builtin")

    assert len(rerun(40, tolerance=0.5)) == 16
    first = rerun(24)
    assert (len(first), len(evaluated)) == (24, 24)
    assert rerun(24).equals(first)
    assert rerun(26)[:24].equals(first)
    assert len(evaluated) == 26
