"""Units, monotone inputs and simple values. The expected values are the closed forms that made the rows."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import RegularGridInterpolator
from scipy.stats import qmc

import surrogates
from surrogates import SurrogateError
from surrogates.search.domain import Domain, broken_direction
from surrogates.search.training import count_operations
from surrogates.support.expression import Expression

HERE = Path(__file__).parent


def box(ranges, shares):
    low, high = np.array(list(ranges.values()), dtype=float).T
    return pd.DataFrame(low + (high - low) * np.array(shares), columns=list(ranges))


def table(ranges, law, rows=40, seed=0, noise=0.0):
    rng = np.random.default_rng(seed)
    frame = box(ranges, rng.random((rows, len(ranges))))
    return frame.assign(y=frame.eval(law) * (1 + noise * rng.normal(size=rows)))


def search(frame, units, terms=2, **options):
    spec = {"target": "y", "search": True, "dimensionless": True, "terms": terms, "folds": 2, "fill": False}
    return surrogates.fit(frame, spec | options, units=units)


def worst(fit, frame):
    return (fit.predict(frame).predicted / frame[fit.target] - 1).abs().max()


def test_central_round_holes_get_a_short_monotone_formula():
    """The table is pfm on the built-in solver at a width of 115 mm; by Weibull, V grows as width**0.8."""
    grid = pd.read_csv(HERE / "central_holes.csv").sort_values(["depth", "hole_ratio", "moment_ratio"])
    axes = [np.log(grid.depth.unique()), grid.hole_ratio.unique(), grid.moment_ratio.unique()]
    log_force = RegularGridInterpolator(
        axes, np.log(grid.V_pfm_kN.to_numpy()).reshape(5, 9, 7), "cubic", False, None
    )
    ranges = {"depth": (300, 1500), "width": (80, 240), "hole_ratio": (0.15, 0.45), "moment_ratio": (0, 8)}

    def cases(shares):
        frame = box(ranges, shares)
        force = np.exp(
            log_force(np.column_stack([np.log(frame.depth), frame.hole_ratio, frame.moment_ratio]))
        )
        return frame.assign(y=1000 * force * (frame.width / 115) ** 0.8 / (frame.width * frame.depth))

    falling = ["depth", "hole_ratio", "moment_ratio"]
    fit = search(
        cases(qmc.Sobol(4, rng=np.random.default_rng(1)).random(128)),
        {"depth": "mm", "width": "mm", "y": "MPa"},
        terms=6,
        fill=True,
        ranges=ranges,
        decreasing=falling,
        references={"depth": 600},
    )
    assert count_operations(fit.model.expression) <= 25
    assert "600 mm for depth" in fit.summary()
    dense = cases(list(product(np.linspace(0, 1, 7), repeat=4)))
    assert worst(fit, dense) <= 0.04
    predicted = fit.predict(dense).predicted.to_numpy().reshape(7, 7, 7, 7)
    for name in falling:
        assert (np.diff(predicted, axis=list(ranges).index(name)) <= 0).all()


def test_the_column_curve_is_the_same_in_any_units_and_at_any_size():
    frame = pd.read_csv(HERE / "perry.csv")
    fit = search(frame, {"L": "mm", "i": "mm", "fy": "MPa", "E": "MPa", "y": "MPa"}, terms=5)
    assert worst(fit, frame) <= 0.015
    predicted = fit.predict(frame).predicted
    larger = frame * pd.Series({"L": 3, "i": 3, "fy": 7, "E": 7, "y": 7})
    np.testing.assert_allclose(fit.predict(larger).predicted, 7 * predicted, rtol=1e-12)
    mixed = frame / pd.Series({"L": 1e3, "i": 25.4, "fy": 1, "E": 1e3, "y": 10})
    other = search(mixed, {"L": "m", "i": "in", "fy": "N/mm2", "E": "GPa", "y": "kN/cm2"}, terms=5)
    np.testing.assert_allclose(10 * other.predict(mixed).predicted, predicted, rtol=1e-6)


def test_a_deflection_in_mixed_units_has_the_coefficients_of_beam_theory():
    ranges = {"P": (1, 50), "L": (2, 10), "E": (8, 14), "I": (1e8, 2e9), "GA": (1e4, 8e4)}
    law = "1e3 * P * (1e3 * L)**3 / (48 * 1e3 * E * I) + 0.3 * P * 1e3 * L / GA"
    fit = search(table(ranges, law), {"P": "kN", "L": "m", "E": "GPa", "I": "mm4", "GA": "kN", "y": "mm"})
    assert sorted(fit.coefficients.values()) == pytest.approx([1 / 48, 0.3])
    assert worst(fit, table(ranges, law, seed=1)) < 1e-7


def test_factors_of_one_and_plain_exponents_are_not_printed(tmp_path):
    frame = table({"f": (2, 4), "b": (80, 200), "h": (200, 900)}, "f * b * h / 1000")
    fit = search(frame, {"f": "MPa", "b": "mm", "h": "mm", "y": "kN"})
    assert (fit.formula, fit.coefficients) == ("f * b * h / 1000", {})
    assert "has 3 operations" in fit.summary()
    fit.save(tmp_path / "fit.json")
    for to in ("python", "latex", "xlsx", "markdown"):
        surrogates.export(surrogates.load_fit(tmp_path / "fit.json"), to, tmp_path / f"export.{to}")
    assert r"\frac{f \cdot b \cdot h}{1000}" in (tmp_path / "export.markdown").read_text()


def test_scatter_leaves_simple_values_and_an_unknown_unit_gets_its_reference():
    frame = table({"rho": (300, 500), "d": (6, 30)}, "30 * rho / 400 * (d / 10)**-0.3", rows=60, noise=0.01)
    fit = search(frame, {"rho": "kg/m3", "d": "mm", "y": "MPa"}, terms=3, references={"rho": 400})
    assert list(fit.coefficients.values()) == [30, -0.3]
    assert "Reference values: 400 kg/m3 for rho, 10 mm for d, 1 MPa for y." in fit.summary()


def test_a_size_effect_that_no_group_can_follow_is_named():
    frame = table({"h": (300, 1500), "b": (80, 240)}, "h**-0.4 * b**-0.2")
    units = {"h": "mm", "b": "mm", "y": "-"}
    assert "allow a size effect with 'references'" in search(frame, units).summary()
    assert worst(search(frame, units, terms=3, references={"h": 600}), frame) < 1e-7


def test_two_loads_that_pass_through_zero_both_count():
    ranges = {"N": (-50, 50), "M": (-20, 40), "b": (80, 200), "h": (200, 900)}
    law = "1e3 * N / (b * h) + 6e6 * M / (b * h**2)"
    fit = search(table(ranges, law), {"N": "kN", "M": "kNm", "b": "mm", "h": "mm", "y": "MPa"})
    assert worst(fit, table(ranges, law, seed=1)) < 1e-5


def test_a_slight_dip_in_the_data_is_not_followed():
    frame = table({"a": (0, 1), "b": (1, 3)}, "b * (1 + (a - 0.1)**2)")
    fit = search(frame, None, terms=4, dimensionless=False, increasing=["a"], ranges={"a": (0, 1)})
    line = fit.predict({"a": np.linspace(0, 1, 2001), "b": 2.0}).predicted
    assert (np.diff(line) >= 0).all()
    assert worst(fit, frame) < 0.02


def test_a_dip_between_the_sampled_points_is_found():
    """The slope is -1e-4 at (0.4, 0.6, 0.3), and is negative only within 0.01 of that point."""
    domain = Domain(dict.fromkeys("xyz", (0.0, 1.0)), {"x": 1}, {}, {})
    formula = Expression("(x - 0.4)**3 / 3 + x * ((y - 0.6)**2 + (z - 0.3)**2 + A)")
    assert broken_direction(formula, {"A": -1e-4}, domain) == "x"
    assert broken_direction(formula, {"A": 1e-4}, domain) is None


@pytest.mark.parametrize(
    ("units", "options", "message"),
    [
        ({"a": "mm"}, {}, "needs the unit of b, y"),
        ({"a": "mm", "b": "furlong", "y": "-"}, {}, "'furlong' of b is not known"),
        (None, {"dimensionless": False, "increasing": ["a"]}, "contradict 'increasing' for a"),
        (None, {"dimensionless": False, "decreasing": ["b"]}, "y rises as b grows"),
        (None, {"increasing": ["a"], "decreasing": ["a"]}, "both increasing and decreasing"),
        (None, {"decreasing": ["c"]}, "'c' in 'decreasing' is not an input"),
        (None, {"dimensionless": False, "references": {"a": 2}}, "Add 'dimensionless'"),
        (None, {"references": {"a": 0}}, "greater than 0"),
    ],
)
def test_what_cannot_be_done_is_refused(units, options, message):
    frame = table({"a": (1, 4), "b": (1, 3)}, "b * (2 + (a - 2)**2)", noise=0.01)
    with pytest.raises(SurrogateError, match=message):
        search(frame, units, terms=3, **options)
