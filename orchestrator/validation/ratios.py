"""Predicted over tested: for each series, and as the bias and scatter of each method."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from orchestrator.criteria.method import is_after_cracking
from orchestrator.models.beam.methods import methods_of
from orchestrator.statistics.characteristic import en_14358
from orchestrator.validation.specimens import Specimens

# The strengths of EN 14080, all classes, and the crack factor that EN 1995-1-1 recommends.
_CLASS_STRENGTH = {"glulam": {"f_t90k": 0.5}, "notch": {"f_vk": 3.5, "k_cr": 0.67}}
_FEWEST_FOR_FRACTILE = 3

COLUMNS = (
    *("tests_of", "load", "method", "level", "series", "tests"),
    *("predicted_kN", "tested_kN", "ratio", "tests_below", "characteristic_kN", "message"),
)


def methods_for(tests: Specimens) -> list[str]:
    """Return every method of the model that has what it needs, as the makers' rules need V_k.

    Those after cracking refuse many beams, and have a source of their own.
    """
    methods = [each for each in methods_of(tests.model).values() if not is_after_cracking(each)]
    return [each.name for each in methods if all(map(tests.gives, each.needs))]


def with_class_strength(tests: Specimens) -> Specimens:
    """Add the characteristic strength that the code rules need, unless the tests have their own."""
    strengths = _CLASS_STRENGTH.get(tests.model, {})
    added = {name: value for name, value in strengths.items() if not tests.gives(name)}
    return replace(tests, parameters={**tests.parameters, **added})


def by_series(title: str, tests: Specimens, results: pd.DataFrame, methods: Sequence[str]) -> pd.DataFrame:
    """Return a row for each load, method and series. The ratio is empty where the method has no value."""
    rows, labels = [], tests.series()
    for load in tests.loads:
        for series, measured in tests.frame[load].dropna().astype(float).groupby(labels, sort=False):
            result, mean, count = results.loc[measured.index[0]], measured.mean(), len(measured)
            fractile = en_14358(measured) if measured.nunique() >= _FEWEST_FOR_FRACTILE else math.nan
            for method in methods:
                value = result[f"V_{method}_kN"]
                statistic = methods_of(tests.model)[method].statistic
                numbers = (count, value, mean, value / mean, (measured < value).sum(), fractile)
                rows.append((title, load, method, statistic, series, *numbers, result["message"]))
    return pd.DataFrame(rows, columns=COLUMNS)


def by_method(ratios: pd.DataFrame) -> pd.DataFrame:
    """Return the bias (the mean ratio) and scatter of each method. Every series counts alike."""
    rows = []
    for key, group in ratios.groupby(list(COLUMNS[:4]), sort=False):
        known = group.dropna(subset="ratio")
        ratio, is_mean = known["ratio"], key[-1] == "mean"
        over_fractile = math.nan if is_mean else (known["predicted_kN"] / known["characteristic_kN"]).mean()
        row = {
            "series": len(known),
            "tests": known["tests"].sum(),
            "bias": ratio.mean(),
            "cov": ratio.std() / ratio.mean(),
            "least": ratio.min(),
            "most": ratio.max(),
            "tests_below": known["tests_below"].sum(),
            "bias_characteristic": over_fractile,
        }
        rows.append(dict(zip(COLUMNS, key, strict=False)) | row)
    return pd.DataFrame(rows)
