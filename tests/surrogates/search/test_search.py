from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import surrogates
from surrogates import SurrogateError


def table(function, seed, rows=40):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"a": rng.uniform(100, 900, rows), "b": rng.uniform(0.5, 4, rows)})
    return frame.assign(y=function(frame.a, frame.b))


def search(frame, terms, **options):
    return surrogates.fit(frame, {"target": "y", "search": True, "terms": terms, "folds": 2} | options)


def test_beats_the_published_equation_at_equal_length(hermelin):
    """Hermelin's five coefficients miss these points by up to 14 %; the project's target is 4 %."""
    fit = search(hermelin, 5, target="Y", inputs=["d", "h_w", "depth", "X"])
    assert len(fit.coefficients) <= 5
    assert (fit.predict(hermelin).predicted / hermelin.Y - 1).abs().max() <= 0.04
    assert [each.terms for each in fit.tradeoff] == [1, 2, 3, 4, 5]
    assert [each.formula for each in fit.tradeoff if each.chosen] == [fit.formula]


def test_eight_coefficients_hold_round_holes_with_offsets_within_five_percent():
    """The table has solved cases of runs/round-holes: four Sobol seeds, and 64 other cases as seed 0."""
    cases = pd.read_csv(Path(__file__).with_name("round_holes.csv"))
    inputs = ["depth", "hole_ratio", "offset_ratio", "moment_ratio"]
    fit, fresh = search(cases[cases.seed == 3], 8, target="strength", inputs=inputs), cases[cases.seed != 3]
    assert len(fit.coefficients) <= 8
    assert (fit.predict(fresh).predicted / fresh.strength - 1).abs().max() <= 0.05


@pytest.mark.parametrize(
    ("function", "terms"),
    [
        (lambda a, b: 2.5 * a**-0.17 * b**1.3, 3),
        (lambda a, b: -7 * a**0.23 / (1 + 0.4 * b**2), 3),
        (lambda a, b: 0.02 * a * np.sqrt(b) - 9 / b, 2),
    ],
)
def test_an_exact_law_is_found_with_no_spare_term(function, terms):
    fit, fresh = search(table(function, 0), 4), table(function, 1)
    assert len(fit.coefficients) == terms
    np.testing.assert_allclose(fit.predict(fresh).predicted, fresh.y, rtol=1e-6)


def test_noise_is_not_taken_for_a_law():
    frame = table(lambda a, b: np.random.default_rng(5).normal(10, 1, len(a)), 0)
    fit = search(frame, 4)
    assert len(fit.coefficients) <= 2
    assert fit.errors.cross_validated.rms > 0.9 * frame.y.std() / frame.y.mean()
    assert "Poor fit" in fit.summary()


def test_few_rows_shorten_the_formula_and_the_search_is_repeatable():
    frame = table(lambda a, b: np.sin(b) + np.log(a), 0, rows=9)
    fit = search(frame, 8, digits=3, safe_share=1)
    assert "allow 3 coefficients, not 8" in fit.summary()
    assert fit.errors.fitted.unsafe_share == 0
    assert fit.model_dump() == search(frame, 8, digits=3, safe_share=1).model_dump()


def test_a_column_name_that_reads_as_arithmetic_is_refused():
    with pytest.raises(SurrogateError, match="'a/b' cannot stand in a formula"):
        search(table(np.add, 0).rename(columns={"b": "a/b"}), 3)


def test_a_smooth_table_is_filled_and_a_noisy_one_is_not(smooth):
    fit, fresh = search(smooth(64, 2), 3), smooth(500, 1)
    plain = search(smooth(64, 2), 3, fill=False)
    assert (fit.rows, fit.loss, plain.filled_points, plain.loss) == (64, "worst", 0, "relative")
    assert f"and {fit.filled_points} points of a Gaussian process" in fit.summary()
    filled_worst, plain_worst = ((m.predict(fresh).predicted / fresh.y - 1).abs().max() for m in (fit, plain))
    assert filled_worst < plain_worst
    assert search(smooth(64, 2, noise=0.1), 3).filled_points == 0
