"""Small studies with closed-form results, for the tests of the charts."""

import itertools

import numpy as np
import pandas as pd
from scipy.stats import qmc

import surrogates
from orchestrator.charts.chart import plan_chart
from orchestrator.charts.data import ChartData
from orchestrator.study.file.chart_spec import ChartSpec
from surrogates.support.expression import Expression

UNITS = {"depth": "mm", "hole_diameter": "mm", "V_kN": "kN", "strength": "MPa", "hole_ratio": "-"}
DERIVED = {
    "hole_diameter": Expression("hole_ratio * depth"),
    "strength": Expression("1000 * V_kN / (width * (depth - hole_diameter))"),
}
POWER = "A1 * (depth / 600)**A2 * (1 - hole_ratio)**A3"
FULL = f"{POWER} / (1 + A4 * moment_ratio)"


def strength(depth, hole_ratio, moment_ratio):
    return 2 * (depth / 600) ** -0.2 * (1 - hole_ratio) ** 0.9 / (1 + 0.05 * moment_ratio)


def capacity(depth, hole_ratio, moment_ratio):
    return strength(depth, hole_ratio, moment_ratio) * 115 * depth * (1 - hole_ratio) / 1000


def study(inputs, sampled=()):
    frame = inputs.reset_index(drop=True).assign(width=115, status="ok")
    frame["V_kN"] = capacity(frame["depth"], frame["hole_ratio"], frame["moment_ratio"])
    for name, rule in DERIVED.items():
        frame[name] = rule.evaluate(frame)
    varied = [column for column in inputs if inputs[column].nunique() > 1]
    return ChartData(frame, dict(UNITS), {}, varied, sampled, dict(DERIVED))


def grid(depth=(300, 600, 900, 1200, 1500), hole_ratio=(0.1, 0.2, 0.4), moment_ratio=(0, 2, 4)):
    rows = itertools.product(depth, hole_ratio, moment_ratio)
    return study(pd.DataFrame(rows, columns=["depth", "hole_ratio", "moment_ratio"]))


def sobol(samples=32, moment_ratio=(0, 2, 4)):
    points = qmc.scale(qmc.Sobol(2, seed=1).random(samples), [300, 0.1], [1500, 0.45])
    inputs = pd.DataFrame(points, columns=["depth", "hole_ratio"])
    return study(
        inputs.merge(pd.DataFrame({"moment_ratio": moment_ratio}), how="cross"), ["depth", "hole_ratio"]
    )


def with_fit(data, name="full", formula=FULL, rows=None, **options):
    coefficients = sorted(each for each in Expression(formula).names if each.startswith("A"))
    spec = {"name": name, "target": "strength", "formula": formula, "coefficients": coefficients, "folds": 2}
    frame = data.results if rows is None else data.results.query(rows)
    data.fits = {**data.fits, name: surrogates.fit(frame, spec | options)}
    return data


def spoil(data, rows, status="invalid", blank=("V_kN", "strength")):
    chosen = data.results.eval(rows)
    data.results.loc[chosen, list(blank)] = np.nan
    data.results.loc[chosen, "status"] = status
    return data


def spec(**keys):
    return ChartSpec.model_validate({"name": "c", "x": "depth", "y": "strength"} | keys)


def plan(data, **keys):
    return plan_chart(spec(**keys), data)


def said(plot):
    return " ".join(plot.notes)
