import html
import re
import shutil

import pytest

from orchestrator.pipeline import mesh_check
from orchestrator.report import page as report_page
from tests.support import ROOT, run_study, write_study


def run(study, **options):
    finished = run_study(study, **{"solver": "builtin", "jobs": 1, "report": True} | options)
    assert finished.products.problems == []
    return finished, (finished.out / "report.html").read_text(encoding="utf-8")


def words(page):
    return " ".join(html.unescape(re.sub(r"<style>.*</style>|<[^>]*>", " ", page, flags=re.S)).split())


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    return run(write_study(folder, hole_diameter=[180, 700, 800], moment_ratio=[0, 4]))


@pytest.fixture
def copy(first, tmp_path):
    shutil.copytree(first[0].study.origin.folder, tmp_path, dirs_exist_ok=True)
    return tmp_path


@pytest.fixture
def no_new_check(monkeypatch):
    monkeypatch.setattr(
        mesh_check, "_on_finer_mesh", lambda *_, **__: pytest.fail("a spot check was ordered")
    )


def test_the_report_gives_the_numbers_of_the_results(first):
    finished, page = first
    lowest = finished.results.loc[finished.results["V_pfm_kN"].idxmin()]
    text = words(page).replace("\N{MINUS SIGN}", "-")
    assert f"Case {lowest['case']} lowest V_pfm_kN" in text
    place = re.search(rf"pfm V = {lowest['V_pfm_kN']:.2f} kN 1 x = (\S+), y = (\S+) mm", text)
    assert [float(place[1]), float(place[2])] == pytest.approx(
        [lowest["crack_x_pfm"], lowest["crack_y_pfm"]], abs=0.06
    )
    assert "4 invalid 3 the hole does not fit" in text
    assert "not a design resistance" in text
    assert finished.out / "report.html" in finished.products.files


def test_the_spot_check_is_the_result_at_twice_the_refinement(first, tmp_path):
    finished, page = first
    assert finished.snapshot.solved == 1
    fine = run_study(write_study(tmp_path, moment_ratio=4, mesh_refinement=2), solver="builtin", jobs=1)
    coarse, fine = finished.results["V_pfm_kN"].min(), fine.results["V_pfm_kN"][0]
    row = re.search(rf"pfm [\d,]+ V = {coarse:.2f} kN [\d,]+ V = {fine:.2f} kN (\S+) %", words(page))
    assert float(row[1].replace("\N{MINUS SIGN}", "-")) == pytest.approx(100 * (fine / coarse - 1), abs=0.006)


@pytest.mark.parametrize("may_solve", [True, False])
def test_a_stored_spot_check_is_shown_again(copy, no_new_check, may_solve):
    assert "Capacity, finer" in run(copy, may_solve=may_solve)[1]


def test_redrawing_neither_solves_nor_shows_a_stale_spot_check(copy, no_new_check):
    run(copy)  # The copy is now a project of its own.
    write_study(copy, hole_diameter=[180, 200], moment_ratio=4, f_t90=2.5)
    text = words(run(copy, may_solve=False)[1])
    assert "none is stored for these inputs" in text
    assert "Capacity, finer" not in text
    assert "Not computed yet: 1." in text


def test_a_large_mesh_is_not_checked(copy, no_new_check, monkeypatch):
    monkeypatch.setattr(mesh_check, "MOST_NODES", 1000)
    assert "the finer mesh would have about" in run(write_study(copy, f_t90=2.5))[1]


def test_a_spot_check_that_times_out_costs_no_result(copy):
    finished, page = run(write_study(copy, f_t90=2.5), timeout=1e-3)
    assert finished.snapshot.counts["ok"] == 1
    assert re.search("has no spot check: .* timed out", page)


def test_criteria_that_need_further_solves_are_not_checked(tmp_path):
    joist = {"material": "ijoist-hermelin", "depth": 220, "hole_diameter": 63}
    study = write_study(tmp_path, model="ijoist", criteria=["mean_stress", "initial_crack"], base=joist)
    text = words(run(study)[1])
    assert "1, mean_stress" in text
    assert "initial_crack is not checked, because it needs further solves" in text
    assert "First principal stress" in text


def test_failed_cases_are_grouped_with_their_evidence(tmp_path, ccx):
    ccx.inject("kill -SEGV $$")
    text = words(run(write_study(tmp_path, moment_ratio=[0, 1, 2]), solver="calculix", retries=0)[1])
    assert re.search("3 failed 1 .* Deck and log in", text)
    assert "Mesh convergence" not in text


def test_a_study_of_invalid_cases_has_a_report(tmp_path):
    assert "1 invalid" in run(write_study(tmp_path, hole_diameter=900))[1]


def test_the_size_does_not_grow_with_the_cases(tmp_path):
    def size(steps):
        depth = {"min": 500, "max": 900, "steps": steps}
        return len(run(write_study(tmp_path, criteria=["beam_theory"], depth=depth))[1])

    assert size(1000) < 1.05 * size(40)


def test_a_fault_in_the_report_costs_no_run_and_leaves_no_old_report(copy, monkeypatch):
    monkeypatch.setattr(report_page, "beam_drawing", lambda beam: 1 / 0)
    finished = run_study(copy, solver="builtin", report=True, may_solve=False)
    assert finished.products.problems[0].startswith("report.html was not written: ZeroDivisionError")
    assert finished.snapshot.counts["ok"] == 2
    assert not (finished.out / "report.html").exists()


def test_a_study_of_a_users_deck_has_the_sections_that_need_no_beam(tmp_path):
    shutil.copytree(ROOT / "runs" / "plate-with-hole", tmp_path, dirs_exist_ok=True)
    study = tmp_path / "study.toml"
    study.write_text(study.read_text().partition("[[fit]]")[0].replace("steps = 10", "steps = 2"))
    text = words(run(study, solver="calculix")[1])
    assert "Every case" in text
    assert "The mesh was not checked" in text
    assert "Representative cases" not in text
