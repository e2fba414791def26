"""Inputs with distributions: their statistics against exact values and against plain simulation."""

import math
import re
import tomllib
from statistics import NormalDist

import holebeam
import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from orchestrator.base.errors import InputError
from orchestrator.study import estimates
from orchestrator.study.cases import build_cases, design_points, scattered, unit_points
from orchestrator.study.file.schema import Distribution
from orchestrator.study.read import build_study
from tests.support import ROOT

BEAM = {"material": "GL28h", "depth": 600, "width": 115, "hole_diameter": 150, "moment_ratio": 2}
SOBOL = {"method": "sobol", "samples": 256}
Z5 = NormalDist().inv_cdf(0.05)


def law(name, mean, cov):
    return {"distribution": name, "mean": mean, "cov": cov}


def tables(parameters, **keys):
    strength = {"f_t90k": law("lognormal", 0.5, 0.2)}
    beam = BEAM | strength | parameters
    return {"model": "glulam", "criteria": ["din_na"], "parameters": beam, "design": SOBOL} | keys


def run(out, study, report=False):
    results = holebeam.run(study, out, solver="builtin", jobs=1, report=report)
    return results, pd.read_csv(out / "statistics.csv").fillna({"message": ""})


@pytest.mark.parametrize(
    ("name", "skewness"),
    # 3 cov + cov^3; Gumbel's constant; the Weibull distribution with the shape 5, whose cov is 0.22905
    [("normal", 0), ("lognormal", 0.6992), ("gumbel", 1.1395), ("weibull", -0.2541)],
)
def test_each_distribution_has_its_mean_its_cov_and_its_skewness(name, skewness):
    values = scattered((np.arange(20000) + 0.5) / 20000, Distribution(**law(name, 7.0, 0.22905)))
    assert values.mean() == pytest.approx(7, rel=1e-4)
    assert values.std() / 7 == pytest.approx(0.22905, rel=1e-3)
    assert pd.Series(values).skew() == pytest.approx(skewness, abs=0.01)
    assert np.isfinite(scattered(np.array([0.0, 1.0]), Distribution(**law(name, 7.0, 2)))).all()


@pytest.mark.parametrize("method", ["sobol", "lhs"])
def test_a_lognormal_strength_in_a_rule_gives_the_exact_statistics(tmp_path, method):
    """The rule is proportional to the strength, so its capacity is lognormal with the same cov."""
    holes = {"hole_diameter": [120, 150]}
    means = holebeam.run(tables(holes | {"f_t90k": 0.5}, design={}))["V_din_na_kN"]
    sigma = math.sqrt(math.log(1.04))
    medians = means / math.sqrt(1.04)
    study = tables(holes, design={"method": method, "samples": 512})
    _, found = run(tmp_path, study | {"statistics": {"below": {"V_din_na_kN": [0.7 * means[0], 1]}}})
    assert list(found.columns[:7]) == ["hole_diameter", "column", "mean", "cov", "p5", "p50", "p95"]
    assert list(found["hole_diameter"]) == [120, 150]
    assert list(found["mean"]) == pytest.approx(list(means), rel=0.001)
    assert list(found["cov"]) == pytest.approx([0.2, 0.2], rel=0.01)
    for name, z in (("p5", Z5), ("p50", 0), ("p95", -Z5)):
        assert list(found[name]) == pytest.approx(list(medians * math.exp(z * sigma)), rel=0.003)
    some, none = pd.read_csv(tmp_path / "probabilities.csv").head(2).itertuples()
    exact = NormalDist().cdf(math.log(0.7 * math.sqrt(1.04)) / sigma)
    assert some.probability == pytest.approx(exact, abs=1 / 512)
    assert some.low < exact < some.high
    assert (none.probability, none.high) == (0, pytest.approx(1 - 0.025 ** (1 / 512)))
    assert math.isnan(none.standard_error)
    assert "no sample passes" in none.message


def test_the_joined_values_agree_with_a_simulation_of_single_beams(tmp_path):
    parameters = {
        "material": "glulam-danielsson",
        "f_t90k": None,
        "G_Ic": law("lognormal", 0.3, 0.3),
        "weibull_m": law("lognormal", 5, 0.1),
        "load_kN": law("gumbel", 30, 0.3),
    }
    study = tables(
        parameters,
        criteria=["pfm"],
        design=SOBOL | {"samples": 64},
        derived={"per_width": "= V_pfm_kN / width"},
        statistics={"below": {"V_pfm_kN": "load_kN"}, "above": {"V_pfm_kN": 90}},
        probability={"fractiles": [0.01]},
    )
    results, found = run(tmp_path, study, report=True)
    loads = np.random.default_rng(0).weibull(results["weibull_m"], (20000, 64))
    loads *= results["V_pfm_kN"].to_numpy() / loads.mean(axis=0)
    pfm, _, derived = found.itertuples()
    joined = [pfm.p1_joined, pfm.p5_joined, pfm.p50_joined, pfm.p95_joined]
    assert joined == pytest.approx(np.quantile(loads, [0.01, 0.05, 0.5, 0.95]), rel=0.005)
    assert pfm.cov_joined == pytest.approx(loads.std() / loads.mean(), rel=0.005)
    assert "crack below p5_joined" in pfm.message
    assert math.isnan(derived.p5_joined)
    assert "without the criterion's own scatter" in derived.message
    simulated = [(loads < results["load_kN"].to_numpy()).mean(), (loads > 90).mean()]
    assert list(pd.read_csv(tmp_path / "probabilities.csv")["probability"]) == pytest.approx(
        simulated, rel=0.03
    )
    page = (tmp_path / "report.html").read_text()
    assert f"5 % of the beams crack below {pfm.p5_joined:.4g}" in page
    assert page.count('alt="Histogram of') == 3


@pytest.mark.parametrize("method", ["sobol", "lhs"])
def test_the_intervals_hold_the_true_probability_at_least_as_often_as_they_claim(method):
    """A sum of six normals is normal. With a mean of 1 / x and the shape 1, F(1) is 1 - exp(-x)."""
    counted = averaged = 0
    for seed in range(100):
        points = unit_points(method, 128, 6, seed)
        normals = np.column_stack(
            [scattered(unit, Distribution(**law("normal", 1.0, 1.0))) for unit in points.T]
        )
        passing = int((normals.sum(axis=1) < 6 + Z5 * math.sqrt(6)).sum())
        estimate = estimates.counted_probability(passing, 128, 0)
        counted += estimate.low < 0.05 < estimate.high
        estimate = estimates.mean_probability(estimates.cracked_shares(1 / points[:, 0], np.ones(128), 1), 0)
        averaged += estimate.low < math.exp(-1) < estimate.high
    assert min(counted, averaged) >= 95


def test_a_probability_that_few_samples_decide_gets_a_wide_interval():
    """Student's interval would miss this one, which is 1.4e-4 by quadrature, in over half of the seeds."""
    z = np.linspace(-9, 9, 2001)
    true = np.trapezoid(estimates.cracked_shares(4, 12, np.exp(0.355 * z)) * norm.pdf(z), z)
    for seed in range(20):
        loads = np.exp(0.355 * norm.ppf(unit_points("sobol", 256, 1, seed)[:, 0]))
        estimate = estimates.mean_probability(estimates.cracked_shares(4, 12, loads), 0)
        assert estimate.low < true < estimate.high


@pytest.mark.filterwarnings("ignore:CHECK THE UNITS")
def test_invalid_cases_are_named_and_widen_the_interval(tmp_path):
    study = tables({"f_t90k": law("normal", 0.5, 0.5)}, statistics={"below": {"V_din_na_kN": 0}})
    with pytest.warns(UserWarning, match="invalid"):
        results, found = run(tmp_path, study, report=True)
    negative = (results["f_t90k"] <= 0).sum()
    assert negative == pytest.approx(256 * NormalDist().cdf(-2), abs=1)
    assert (found["missing"][0], found["samples"][0]) == (negative, 256 - negative)
    message = found["message"][0]
    assert message.startswith(f"BIASED: {negative} of 256")
    assert f"other sign than its mean in {negative}" in message
    lowest = np.quantile(results["V_din_na_kN"].fillna(0), 0.05, method="hazen")
    assert f"as low as {lowest:.4g}" in message
    assert pd.read_csv(tmp_path / "probabilities.csv")["high"][0] > NormalDist().cdf(-2)
    assert "Cases without a value bias 1 of the 1 row of" in (tmp_path / "report.html").read_text()


def test_a_table_a_range_and_a_condition(tmp_path):
    beams = pd.DataFrame({"mean": ["a", "b", "b", "c"], "hole_diameter": [100, 150, 150, 900]})
    design = {"method": "lhs", "samples": 20, "cases": beams, "where": "width < 120"}
    with pytest.warns(UserWarning, match="invalid"):
        _, found = run(
            tmp_path, tables({"hole_diameter": None, "width": {"min": 90, "max": 130}}, design=design)
        )
    assert list(found["input_mean"]) == ["a", "b", "c"]
    assert list(found["samples"]) == [15, 15, 0]
    assert "left out 5 of 20 samples" in found["message"][0]
    assert "range of width counts as scatter" in found["message"][0]
    assert found["message"][2].startswith("no case has a value")


def test_the_points_of_ranges_are_those_of_the_release():
    ranges = {"f_t90k": 0.5, "width": {"min": 90, "max": 200}, "depth": {"min": 400, "max": 900}}
    study = build_study(tables(ranges))
    first = build_cases(study, design_points(study)).iloc[0]
    assert (first["depth"], first["width"]) == (604.974794295, 196.053224038)


@pytest.mark.parametrize(
    ("parameters", "keys", "message"),
    [
        ({}, {"design": {}}, "is a distribution. Sample it"),
        ({}, {"adaptive": {"fit": "gp", "budget": 300}}, "would not follow the distribution"),
        ({"width": law("lognormal", 115, 20)}, {}, "Write 20 % as 0.2"),
        ({"width": law("weibull", -115, 0.1)}, {}, "must be positive"),
        ({"hole_offset": law("normal", 0, 0.1)}, {}, "a mean of 0"),
        ({"width": law("beta", 115, 0.1)}, {}, "'lognormal'"),
        ({"width": {"mean": 115, "cov": 0.1}}, {}, "width.distribution' is missing"),
        ({"material": law("normal", 1, 0.1)}, {}, "material"),
        ({}, {"statistics": {"below": {"V_dinna_kN": 5}}}, "V_din_na_kN"),
        ({}, {"statistics": {"above": {"V_din_na_kN": "5 kN"}}}, "a number or the name of a column"),
        ({"f_t90k": 0.5}, {"design": {}, "statistics": {"below": {"V_din_na_kN": 5}}}, "needs a parameter"),
    ],
)
def test_bad_input_is_refused(parameters, keys, message):
    with pytest.raises(InputError, match=message):
        build_study(tables(parameters, **keys))


def test_a_deck_of_the_users_own(tmp_path):
    """A bar of unit length and area stretches by 1 / E, which is lognormal with the mean (1 + cov^2) / E."""
    corners = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    nodes = "\n".join(f"{number},{x},{y},{z}" for number, (x, y, z) in enumerate(corners, 1))
    (tmp_path / "bar.inp").write_text(
        f"*NODE,NSET=ALL\n{nodes}\n*ELEMENT,TYPE=C3D8,ELSET=BAR\n1,1,2,3,4,5,6,7,8\n"
        "*NSET,NSET=BASE\n1,2,3,4\n*NSET,NSET=TOP\n5,6,7,8\n*MATERIAL,NAME=M\n*ELASTIC\n{{ E }},0\n"
        "*SOLID SECTION,ELSET=BAR,MATERIAL=M\n*BOUNDARY\nBASE,1,3\n"
        "*STEP\n*STATIC\n*CLOAD\nTOP,3,0.25\n*NODE FILE\nU\n*END STEP\n"
    )
    study = {
        "model": "template",
        "template": tmp_path / "bar.inp",
        "parameters": {"E": law("lognormal", 1000, 0.1)},
        "design": SOBOL | {"samples": 16},
        "outputs": {"stretch": {"field": "DISP", "component": "D3", "node": 7}},
    }
    holebeam.run(study, tmp_path / "out", jobs=1, report=False)
    (row,) = pd.read_csv(tmp_path / "out/statistics.csv").itertuples()
    assert (row.column, row.mean) == ("stretch", pytest.approx(1.01e-3, rel=0.01))


def test_the_study_of_the_manual_is_valid():
    (text,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/study/scatter.md").read_text(), re.DOTALL)
    study = build_study(tomllib.loads(text))
    assert len(build_cases(study, design_points(study))) == 512
