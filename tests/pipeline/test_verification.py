"""The search for a fit's worst error. All but the first test use closed forms, so that nothing is solved."""

import json
import tomllib

import holebeam
import numpy as np
import pandas as pd
import pytest

from surrogates.exports.facts import printed_range
from surrogates.support.messages import SurrogateError
from tests.support import run_study, write_study

RANGES = {"depth": (300, 900), "width": (80, 200), "r": (0.1, 0.4), "moment_ratio": (0, 8)}
SAMPLED = {name: {"min": low, "max": high} for name, (low, high) in RANGES.items()}
BEAM = {"material": "GL28h", "hole_diameter": "= r * depth"}
SOBOL = '[design]\nmethod = "sobol"\nsamples = 24\n'
FIT = '[[fit]]\nname = "f"\ntarget = "V_din_na_kN"\n'
LINEAR = 'method = "polynomial"\ndegree = 1\nloss = "relative"\n'
AT_A_LEVEL = 'inputs = ["depth"]\nmethod = "power_law"\ntests = "tests.csv"\nlevel = "characteristic"\n'


def run(folder, tail, may_solve=True, report=False, **parameters):
    path = write_study(folder, tail, criteria=["din_na"], base=BEAM, report=report, **(SAMPLED | parameters))
    done = run_study(path, may_solve=may_solve)
    return done, holebeam.load_fit(folder / "out" / "fits" / "f.json")


def further(folder):
    return pd.read_csv(folder / "out" / "fits" / "f-verification.csv")


def grid_errors(fit, steps=5, **parameters):
    """The errors on a full grid of the fit's range, from a study of its own."""
    stepped = {name: {"min": low, "max": high, "steps": steps} for name, (low, high) in fit.ranges.items()}
    grid = holebeam.run(
        {"model": "glulam", "criteria": ["din_na"], "parameters": BEAM | stepped | parameters}
    )
    return grid.assign(error=fit.predict(grid)["predicted"] / grid["V_din_na_kN"] - 1)


def test_a_kink_on_an_edge_of_the_range_is_found(tmp_path):
    """This formula follows 56 samples within 8.3 %. benchmarks/verification.py has its full grid."""
    tail = """
        [design]
        method = "sobol"
        samples = 4
        [derived]
        tau = "= 1000 * V_pfm_kN / (width * depth)"
        [[fit]]
        name = "f"
        target = "tau"
        formula = "A * (depth / 600)**-0.44 * exp(0.28 * e - 1.9 * 0.35) / (1 + 0.34 * 0.35 * abs(e) * m**2)"
        coefficients = ["A"]
        fixed = { A = 1.8 }
        verify = 0
    """
    beam = {"material": "GL24h+glulam-danielsson", "width": 120, "depth": 600, "moment_ratio": "= m"}
    ranges = {"e": {"min": -0.1, "max": 0.15}, "m": {"min": 0, "max": 8}}
    path = write_study(tmp_path, tail, base=beam, hole_diameter=210, hole_offset="= e * depth", **ranges)
    run_study(path, solver="builtin")
    path.write_text(path.read_text().replace("verify = 0", "verify = 24"))
    redrawn = run_study(path, may_solve=False)
    assert "its further cases are not stored" in redrawn.products.notes[-1]
    assert not redrawn.products.problems
    assert "Not verified" in redrawn.products.fit_summaries[0].brief

    assert run_study(path, solver="builtin").snapshot.solved == 0
    files = {path: path.read_bytes() for path in (tmp_path / "out" / "fits").iterdir()}
    worst = holebeam.load_fit(tmp_path / "out" / "fits" / "f.json").verification.unsafe
    at_the_kink = holebeam.run(
        {"model": "glulam", "criteria": ["pfm"], "parameters": beam | {"m": 8, "hole_diameter": 210}},
        solver="builtin",
    )
    tau = 1000 * at_the_kink["V_pfm_kN"][0] / (120 * 600)
    assert worst.error == pytest.approx(1.8 * np.exp(-1.9 * 0.35) / tau - 1) == pytest.approx(0.26, abs=0.01)
    assert (worst.inputs["e"], worst.inputs["m"]) == (0, 8)
    assert len(pd.read_csv(tmp_path / "out" / "results.csv")) == 4

    for may_solve in (True, False):
        for file in files:
            file.unlink()
        again = run_study(path, solver="builtin", may_solve=may_solve)
        assert again.snapshot.solved + again.further_solves == 0
        assert {file: file.read_bytes() for file in files} == files


@pytest.mark.parametrize("method", [LINEAR, 'gp = true\nlog = ["V_din_na_kN", "depth", "width"]\n'])
def test_both_sides_are_within_two_points_of_a_full_grid(tmp_path, method):
    done, fit = run(tmp_path, f"{SOBOL}{FIT}{method}verify = 48")
    errors, found, cases = grid_errors(fit)["error"], fit.verification, further(tmp_path)
    assert found.unsafe.error == pytest.approx(errors.max(), abs=0.02)
    assert found.safe.error == pytest.approx(-errors.min(), abs=0.02)
    assert fit.worst_error > fit.errors.fitted.worst
    assert "do not hold out there" not in fit.summary()
    assert printed_range(fit, "moment_ratio") == ["0", "8"]
    assert (fit.rows, found.cases, len(cases)) == (24, 48, 48)
    assert not pd.concat([done.results, cases]).duplicated([*RANGES]).any()
    np.testing.assert_allclose(cases["error"], cases["predicted"] / cases["V_din_na_kN"] - 1, atol=1e-9)


def test_the_advice_keeps_the_solved_cases_and_lowers_the_error(tmp_path):
    tail = f'{SOBOL}where = ["r * moment_ratio <= 2"]\n{FIT}{LINEAR}verify = 24'
    first, fit = run(tmp_path, tail)
    product = further(tmp_path).eval("r * moment_ratio")
    assert 1.98 < product.max() <= 2 + 1e-9
    assert fit.predict(further(tmp_path))["in_range"].all()
    line = fit.brief().split("keeps the solved cases: ")[1].splitlines()[0]
    assert tomllib.loads(line)["where"][0] == "r * moment_ratio <= 2"
    second, narrower = run(tmp_path, f"{SOBOL}{line}\n{FIT}{LINEAR}verify = 24")
    assert set(second.results["depth"]) < set(first.results["depth"])
    assert narrower.worst_error < 0.8 * fit.worst_error


def test_levels_labels_table_rows_and_derived_inputs(tmp_path):
    """The largest error of this line lies between its levels. It does not read the other inputs."""
    (tmp_path / "cases.csv").write_text("name,moment_ratio\nnear,1\nfar,1.01\n")
    tail = f"""[design]\ncases = "cases.csv"\n{FIT}inputs = ["hole_diameter"]
        {LINEAR}verify = 16
    """
    levels = {"r": [0.1, 0.2, 0.4, 0.5], "material": ["GL28h", "GL24h"]}
    _, fit = run(tmp_path, tail, depth=600, width=100, moment_ratio=None, **levels)
    errors = grid_errors(
        fit,
        33,
        depth=600,
        width=100,
        moment_ratio=[1, 1.01],
        hole_diameter={"min": 60, "max": 300, "steps": 33},
    )["error"]
    assert fit.verification.unsafe.error == pytest.approx(errors.max(), abs=1e-3)
    assert fit.verification.unsafe.error > fit.errors.fitted.worst_unsafe + 0.01
    assert {"hole_diameter", "r", "material", "name"} <= set(fit.verification.unsafe.inputs)


def test_invalid_corners_and_distributions(tmp_path):
    scattered = {"distribution": "lognormal", "mean": 120, "cov": 0.1}
    hole = {"r": None, "hole_diameter": {"min": 100, "max": 400}}
    _, fit = run(tmp_path, f"{SOBOL}{FIT}{LINEAR}verify = 24", width=scattered, **hole)
    cases = further(tmp_path)
    assert (cases["status"] == "ok").all()
    assert (cases["hole_diameter"] < cases["depth"]).all()
    assert (cases["width"].min(), cases["width"].max()) == pytest.approx(fit.ranges["width"])


def test_with_more_corners_than_cases(tmp_path):
    """The fit leaves out a product of eight inputs, which is largest in one of the 256 corners."""
    names = [f"x{index}" for index in range(8)]
    derived = f'[derived]\ny = "= 100 + {" * ".join(f"(1 + 0.4 * {name})" for name in names)}"\n'
    fit = f'[[fit]]\nname = "f"\ntarget = "y"\ninputs = {names}\n{LINEAR}verify = 40'
    fixed = {name: high for name, (_, high) in RANGES.items()}
    _, fit = run(tmp_path, SOBOL + derived + fit, **fixed, **{name: {"min": 0, "max": 1} for name in names})
    predicted = fit.predict(dict.fromkeys(names, 1))["predicted"][0]
    assert fit.verification.safe.error == pytest.approx(1 - predicted / (100 + 1.4**8))


def test_a_level_verifies_by_default_and_every_page_has_the_one_figure(tmp_path):
    tests = {"depth": [400, 400, 500, 600, 700, 800], "V_din_na_kN": [40, 55, 52, 70, 66, 90]}  # made up
    pd.DataFrame(tests).to_csv(tmp_path / "tests.csv", index=False)
    tail = f'{SOBOL}[proposal]\nfit = "f"\n{FIT}{AT_A_LEVEL}'
    done, fit = run(tmp_path, tail, report=True, width=100, r=0.2)
    cases = further(tmp_path)
    assert fit.worst_error == pytest.approx(cases["error"].abs().max())
    np.testing.assert_allclose(cases["predicted"] * fit.level.factor, fit.predict(cases)["predicted"])
    pages = [tmp_path / "out" / "report.html", tmp_path / "out" / "proposal.html"]
    for kind in ("markdown", "python", "latex"):
        pages.append(tmp_path / kind)
        holebeam.export(fit, kind, pages[-1])
    for text in [done.products.fit_summaries[0].brief, *(page.read_text() for page in pages)]:
        assert f"{100 * fit.worst_error:.3g}" in text
        assert f"{len(cases)} more" in text
    assert len(done.products.fit_summaries[0].brief.splitlines()) <= 8

    run(tmp_path, f"{tail}verify = 0", width=100, r=0.2)
    document = json.loads((tmp_path / "out" / "fits" / "f.json").read_text())
    assert (document["version"], "verification" in document) == (2, False)
    assert "on its own 24 rows, fitted or held out. Not verified" in pages[1].read_text()


def test_what_cannot_be_verified_says_why(tmp_path):
    (tmp_path / "cases.csv").write_text("depth\n300\n400\n500\n600\n")
    fixed = {"depth": None, "width": 100, "r": 0.2, "moment_ratio": 1}
    done, fit = run(tmp_path, f'[design]\ncases = "cases.csv"\n{FIT}{LINEAR}verify = 9', **fixed)
    assert fit.verification is None
    assert "is not verified: the study has no range" in done.products.problems[0]
    with pytest.raises(SurrogateError, match="needs a study"):
        holebeam.fit(done.results, {"target": "V_din_na_kN", "inputs": ["depth"], "gp": True, "verify": 9})


def test_cases_without_a_result_are_counted(tmp_path):
    derived = '[derived]\ny = "= V_din_na_kN + sqrt(7.99 - moment_ratio)"\n'
    _, fit = run(tmp_path, f'{SOBOL}{derived}[[fit]]\nname = "f"\ntarget = "y"\n{LINEAR}verify = 6', r=0.2)
    cases = further(tmp_path)
    lacking = (cases["moment_ratio"] == 8).sum()
    assert (fit.verification.cases, fit.verification.without_result) == (6 - lacking, lacking)
    assert cases["error"].isna().sum() == lacking > 0
    assert f"The error is unknown at {lacking} more" in fit.brief()


def test_an_end_without_a_value_is_named(tmp_path):
    tail = f'{SOBOL}{FIT}method = "power_law"\nverify = 4'
    _, fit = run(tmp_path, tail)
    assert "no value at moment_ratio = 0," in fit.warnings[-1]


def test_a_search_states_one_cross_validated_error():
    x = np.linspace(1, 5, 12)
    table = {"x": x, "y": x**1.37 + np.cos(3 * x) / 5}
    fit = holebeam.fit(table, {"target": "y", "inputs": ["x"], "search": True, "terms": 2, "digits": 2})
    [chosen] = [line for line in fit.summary().splitlines() if line.endswith("chosen")]
    assert chosen.removesuffix("chosen").strip().endswith(fit.errors.text(fit.errors.cross_validated.rms))
