"""The page of a [proposal], on closed forms and made-up tests, so that nothing is solved."""

import html
import re
from pathlib import Path

import holebeam
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from orchestrator.base.errors import InputError
from orchestrator.study.read import build_study
from surrogates.data import Data
from surrogates.design.levels import agreement, left_out_values
from surrogates.support.messages import SurrogateError

ROOT = Path(__file__).parents[2]
FIXED = {"material": "GL28h+glulam-danielsson", "width": 115, "hole_diameter": "= ratio * depth"}
# Made-up numbers. Series a is within the limits of the DIN rule, and series d is deeper than any case.
TESTS = pd.DataFrame(
    {
        "batch": [*"aaabbbbccdd"],
        "depth": [400] * 3 + [600] * 4 + [800] * 2 + [1000] * 2,
        "ratio": [0.12] * 3 + [0.3] * 4 + [0.2] * 2 + [0.25] * 2,
        "moment_ratio": [1] * 3 + [2] * 4 + [3] * 2 + [1] * 2,
        "crack": [2.1, 2.4, 1.9, 1.2, None, 1.35, 1.1, 0.5, 0.45, 1.0, 1.2],
    }
)
FIT = {
    "name": "f",
    "target": "tau",
    "formula": "h * depth**B * ratio**C",
    "coefficients": ["h", "B", "C"],
    "tests_target": "crack",
    "level": "design",
}


def study(folder, tests=TESTS, fit=FIT, **proposal):
    tests.to_csv(folder / "tests.csv", index=False)
    sampled = {"depth": (300, 900), "ratio": (0.1, 0.4), "moment_ratio": (0, 4)}
    return {
        "model": "glulam",
        "criteria": ["beam_theory", "din_na"],
        "parameters": FIXED | {name: {"min": low, "max": high} for name, (low, high) in sampled.items()},
        "design": {"method": "sobol", "samples": 16},
        "derived": {
            "tau": "= 1000 * V_beam_theory_kN / (width * depth)",
            "din": "= 1000 * V_din_na_kN / (width * depth)",
        },
        "units": {"tau": "MPa", "din": "MPa"},
        "fit": [fit | {"tests": folder / "tests.csv"}],
        "proposal": {"fit": "f", "rule": "din", "series": "batch"} | proposal,
    }


def left_out(measured, predicted, series, sign=-1):
    """EN 1990 annex D.8, as docs/fit/design-formulas.md prints it."""
    values = []
    for name, own in zip(series, predicted, strict=True):
        r_e, r_t = measured[series != name], predicted[series != name]
        b, s, n = r_e @ r_t / (r_t @ r_t), np.log(r_e / r_t).std(ddof=1), len(r_e)
        values.append(own * b * np.exp(sign * stats.t.ppf(0.95, n - 1) * np.sqrt(1 + 1 / n) * s - s**2 / 2))
    return np.array(values)


def words(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("proposal")
    own = {"title": "<b>Mine</b>", "status": "$5 & <script>", "remarks": "{{ 1 + 1 }}", "not_covered": "<i>"}
    tables = study(folder, chart="c", symbols={"depth": "h", "tau": "tau_d"}, **own)
    chart = {"name": "c", "x": "ratio", "y": "tau", "fit": "f", "hold": {"depth": 600}, "caption": True}
    tables["chart"] = [chart | {"math": True, "labels": {"depth": "$h_0$"}, "note": r"<u> \$"}]
    holebeam.run(tables, folder / "out", report=False)
    return folder / "out"


def test_the_comparison_meets_an_independent_computation(out):
    tests, fit = TESTS.dropna(), holebeam.load_fit(out / "fits/f.json")
    cases = {"cases": tests[["depth", "ratio", "moment_ratio"]]}
    by_din = holebeam.run({"model": "glulam", "criteria": ["din_na"], "parameters": FIXED, "design": cases})
    din = (1000 * by_din["V_din_na_kN"] / (115 * by_din["depth"])).to_numpy()
    c = fit.coefficients
    mean = (c["h"] * tests["depth"] ** c["B"] * tests["ratio"] ** c["C"]).to_numpy()
    measured, series = tests["crack"].to_numpy(), tests["batch"].to_numpy()
    table, text = pd.read_csv(out / "proposal.csv"), words((out / "proposal.html").read_text("utf-8"))
    for column, row, values in (
        ("fit_left_out", "This proposal from the other series", left_out(measured, mean, series)),
        ("rule", "din none, as written", din),
        ("rule_left_out", "din from the other series", left_out(measured, din, series)),
    ):
        np.testing.assert_allclose(table[column], values, rtol=1e-8)
        ratios = measured / values
        figures = f"{ratios.mean():.2f} {100 * stats.variation(ratios, ddof=1):.1f} % {ratios.min():.2f}"
        assert f"{row} {figures} {(ratios < 1).sum()} of 10" in text
    assert "'c' (2)" in text


def test_no_test_is_used_or_dropped_in_silence(out):
    text = words((out / "proposal.html").read_text("utf-8"))
    assert "7 of the 10 tests are outside the rule's own limits" in text
    assert "2 of the 10 tests are outside the range of this proposal" in text
    assert "1 of 11 rows left out" in text


def test_the_page_is_self_contained_and_the_users_words_stay_text(out):
    page = (out / "proposal.html").read_text("utf-8")
    assert all(url.startswith("data:") for url in re.findall(r'(?:src|href)="([^"]*)', page))
    assert "<script" not in page
    for text in ("<b>Mine</b>", "$5 & <script>", "{{ 1 + 1 }}", "<i>", "<u> $"):
        assert text in words(page)
    assert 'alt="h_0"' in page


def test_a_symbol_may_be_the_name_of_a_coefficient(out):
    page, model = (out / "proposal.html").read_text("utf-8"), holebeam.load_fit(out / "fits/f.json").model
    h, b, c = map(model.printed, "hBC")
    formula = rf"{{\tau}}_{{\mathrm{{d}}}} = k \cdot {h} \cdot h^{{{b}}} \cdot \mathrm{{ratio}}^{{{c}}}"
    assert f'alt="{formula}"' in page


def test_without_a_column_of_series_equal_beams_form_one(tmp_path):
    """A Gaussian process has no formula, and the page needs neither a chart nor a rule."""
    fit = {"name": "f", "target": "tau", "gp": True, "tests_target": "crack", "level": "mean"}
    holebeam.run(study(tmp_path, fit=fit, rule=None, series=None), tmp_path / "out", report=False)
    table = pd.read_csv(tmp_path / "out/proposal.csv")
    measured, predicted = table["test"].to_numpy(), table["fit_before_factor"].to_numpy()
    expected = left_out(measured, predicted, TESTS.dropna()["batch"].to_numpy())
    np.testing.assert_allclose(table["fit_left_out"], expected, rtol=1e-8)


def test_for_a_stress_the_tests_above_are_the_unsafe_ones():
    measured, series = np.array([1.0, 1.1, 0.9, 1.05, 2.0]), np.array([*"aabbc"])
    tests, predicted = Data(("x",), np.ones((5, 1)), measured), np.ones(5)
    values = left_out_values(tests, predicted, series, 0.0, upper=True)
    np.testing.assert_allclose(values, left_out(measured, predicted, series, sign=+1))
    found = agreement(measured, values, upper=True)
    assert (found.unsafe, found.worst) == (1, 2.0 / values[-1])
    with pytest.raises(SurrogateError, match="Without the series 'a': Too few tests"):
        left_out_values(tests, predicted, np.array([*"aaabb"]), 0.0, upper=True)


@pytest.mark.parametrize(
    ("tests", "message"),
    [
        (TESTS.drop(columns="moment_ratio"), "the rule needs 'moment_ratio'"),
        (TESTS.assign(batch=[None, *"aabbbbccdd"]), "some tests have no 'batch'"),
        (TESTS.assign(batch="a"), "All tests are of one series"),
    ],
)
def test_tests_that_cannot_be_compared_give_no_page(tmp_path, tests, message):
    with pytest.warns(UserWarning, match=f"The proposal was not written: {message}"):
        holebeam.run(study(tmp_path, tests), tmp_path / "out", report=False)
    assert not (tmp_path / "out/proposal.html").exists()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fit": FIT | {"level": None}}, "needs a fit with 'tests' and a 'level'"),
        ({"rule": "V_din_na_kN"}, "both need the same unit"),
        ({"rule": "depth"}, "not given by a rule"),
        ({"chart": "none"}, r"no \[\[chart\]\] named 'none'"),
        ({"symbols": {"depth": "k"}}, "two meanings"),
        ({"symbols": {"depth": "h + 1"}}, "cannot be a symbol"),
        ({"labels": {"dept": "Depth"}}, "reads 'dept'"),
    ],
)
def test_a_wrong_proposal_is_refused_before_any_solve(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        build_study(study(tmp_path, **keys))


def test_the_example_has_all_the_spruce_tests_and_no_others():
    tests = pd.read_csv(ROOT / "runs/code-formula/tests.csv")
    source = pd.read_csv(ROOT / "orchestrator/validation/data/round_hole_tests.csv")
    beam = ["width", "depth", "hole_diameter", "moment_ratio"]
    spruce = source[source["timber"].str.startswith("spruce")]
    pd.testing.assert_frame_equal(tests[[*beam, "crack_kN"]], spruce[[*beam, "crack_kN"]])
    np.testing.assert_allclose(tests["hole_ratio"], tests["hole_diameter"] / tests["depth"])
    np.testing.assert_allclose(tests["crack_MPa"], 1000 * tests.eval("crack_kN / width / depth"), atol=1e-5)
    assert (
        tests["series"].nunique() == tests.groupby(beam).ngroups == tests.groupby([*beam, "series"]).ngroups
    )
