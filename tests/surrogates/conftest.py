from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

import surrogates

HERMELIN = Path(__file__).parents[2] / "orchestrator" / "validation" / "data" / "hermelin_fit_points.csv"


@pytest.fixture(scope="session")
def hermelin():
    return pd.read_csv(HERMELIN, comment="#")


@pytest.fixture(scope="session")
def line():
    """Forty rows about y = 10 + 2 x, with a scatter of 0.3."""
    x = np.linspace(1, 5, 40)
    return pd.DataFrame({"x": x, "y": 10 + 2 * x + np.random.default_rng(1).normal(0, 0.3, len(x))})


@pytest.fixture(scope="session")
def fit_line(line):
    def fit(frame=line, tests=None, **options):
        spec = {"target": "y", "formula": "a + b * x", "coefficients": ["a", "b"]}
        return surrogates.fit(frame, spec | options, tests=tests)

    return fit


@pytest.fixture(scope="session")
def smooth():
    """Return a maker of random rows of a smooth, positive function of two inputs."""

    def table(rows, seed, noise=0.0):
        rng = np.random.default_rng(seed)
        a, b = rng.uniform(100, 1000, rows), rng.uniform(-1, 1, rows)
        y = a**-0.3 * (3 + np.sin(2 * b) + b * a / 1000)
        return pd.DataFrame({"a": a, "b": b, "y": y * (1 + noise * rng.normal(size=rows))})

    return table


@pytest.fixture(scope="session")
def process(smooth):
    with threadpool_limits(1):
        return surrogates.fit(smooth(50, 0), {"target": "y", "inputs": ["a", "b"], "gp": True})
