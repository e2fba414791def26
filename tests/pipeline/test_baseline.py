"""[baseline]. By beam theory the load goes with the width, so most of these tests need no solve."""

import holebeam
import numpy as np
import pandas as pd
import pytest

from orchestrator.base.errors import InputError, SolveError
from orchestrator.cli.summary import dry_run_lines
from orchestrator.fem.solve import solve_shape
from orchestrator.models.beam import jobs
from orchestrator.study.read import read_study
from tests.support import run_study, write_study

RULE = ["beam_theory"]


def run(folder, tail, criteria=RULE, **parameters):
    return run_study(write_study(folder, tail, criteria=criteria, **parameters), solver="builtin")


def test_a_gain_is_the_load_over_that_of_the_baseline_which_is_solved_once(tmp_path):
    tail = '[baseline]\nhole_diameter = 120\n[derived]\nloss = "1 - gain_pfm"'
    done = run(tmp_path, tail, ["pfm", *RULE], hole_diameter=[180, 240], width=[100, 200])
    assert done.snapshot.solved == 3
    assert dry_run_lines(tmp_path / "study.toml")[0][0] == "4 cases, 3 distinct solves, 0 invalid"
    assert holebeam.load(tmp_path / "out").case(2).results["gain_pfm"] == done.results["gain_pfm"][1]
    plain = run(tmp_path, "", ["pfm", *RULE], hole_diameter=120, width=[100, 200])
    assert plain.snapshot.solved == 0
    for name in ("pfm", *RULE):
        expected = done.results[f"V_{name}_kN"] / np.repeat(plain.results[f"V_{name}_kN"].to_numpy(), 2)
        np.testing.assert_allclose(done.results[f"gain_{name}"], expected, atol=1e-6)
    np.testing.assert_allclose(done.results["loss"], 1 - done.results["gain_pfm"])


@pytest.mark.parametrize("baseline", ["half = 25", "width = 50", 'width = "= width / 3"'])
def test_derived_parameters_follow_the_baseline_unless_it_sets_them(tmp_path, baseline):
    results = run(tmp_path, f"[baseline]\n{baseline}", half=75, width="= 2 * half").results
    assert results["gain_beam_theory"][0] == pytest.approx(3)


def test_an_invalid_baseline_gives_no_gain_and_a_note(tmp_path):
    results = run(tmp_path, "[baseline]\nhole_diameter = 500", depth=[400, 900]).results
    assert list(results["status"]) == ["ok", "ok"]
    assert list(results["gain_beam_theory"].isna()) == [True, False]
    assert "no gain, because the baseline is invalid: the hole does not fit" in results["message"][0]
    assert any("invalid baseline" in line for line in dry_run_lines(tmp_path / "study.toml")[0])


def test_a_failed_baseline_gives_no_gain_and_a_note(tmp_path, monkeypatch):
    def solve_or_fail(shape, *arguments):
        if shape.holes[0].height == 0.2:
            raise SolveError("an injected fault")
        return solve_shape(shape, *arguments)

    monkeypatch.setattr(jobs, "solve_shape", solve_or_fail)
    row = run(tmp_path, "[baseline]\nhole_diameter = 120", ["pfm"]).results.iloc[0]
    assert row["V_pfm_kN"] > 0
    assert np.isnan(row["gain_pfm"])
    assert "no gain, because the baseline failed: an injected fault" in row["message"]


def test_adaptive_samples_have_gains(tmp_path):
    tail = '[baseline]\nwidth = 100\n[design]\nmethod = "sobol"\nsamples = 8\n'
    tail += '[[fit]]\nname = "f"\ntarget = "gain_beam_theory"\ngp = true\n[adaptive]\nfit = "f"\nbudget = 10'
    results = run(tmp_path, tail, width={"min": 80, "max": 200}).results
    assert len(results) == 10
    np.testing.assert_allclose(results["gain_beam_theory"], results["width"] / 100, atol=1e-5)


def test_find_waits_for_a_baseline_that_the_store_lacks(tmp_path):
    """pfm goes with width^0.8, so the gain reaches 1.5 at 100 * 1.5^1.25 = 166 mm."""
    find = '[find]\nparameter = "width"\nmin = 120\nmax = 200\nstep = 10\nwant = "smallest"\n'
    run(tmp_path, find + 'where = "V_pfm_kN > 100"', ["pfm"], width=None)
    results = run(
        tmp_path, find + 'where = "gain_pfm >= 1.5"\n[baseline]\nwidth = 100', ["pfm"], width=None
    ).results
    assert list(results["width"]) == [170]
    assert results["gain_pfm"][0] == pytest.approx(1.7**0.8, abs=1e-5)


def test_the_cases_that_verify_a_fit_have_gains(tmp_path):
    tail = '[baseline]\nwidth = 100\n[design]\nmethod = "sobol"\nsamples = 8\n'
    tail += '[[fit]]\nname = "f"\ntarget = "gain_beam_theory"\nmethod = "power_law"\nverify = 4'
    run(tmp_path, tail, width={"min": 80, "max": 200})
    cases = pd.read_csv(tmp_path / "out/fits/f-verification.csv")
    np.testing.assert_allclose(cases["gain_beam_theory"], cases["width"] / 100, atol=1e-5)
    assert "over that with width = 100" in (tmp_path / "out/fits/f.json").read_text()


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("widht = 100", "Did you mean 'width'"),
        ("rod_diameter = 0", "Give it there too"),
        ("width = [1, 2]", "one number"),
        ('width = "wide"', "a number"),
        ('width = "= V_pfm_kN"', "no input"),
        ('material = "oak"', "cannot be 'oak'"),
    ],
)
def test_a_wrong_baseline_is_refused(tmp_path, entry, message):
    with pytest.raises(InputError, match=message):
        read_study(write_study(tmp_path, f"[baseline]\n{entry}"))
