"""Characteristic values (5 % fractiles) of a test series, in the unit of its strengths."""

from numpy.typing import ArrayLike

from orchestrator.base import arrays
from orchestrator.base.errors import InputError
from surrogates.design.en14358 import characteristic_value


def en_14358(values: ArrayLike) -> float:
    """Return the lognormal value of EN 14358, after checking the strengths."""
    return characteristic_value(arrays.sample(values))


def danielsson_2011(values: ArrayLike, cov: float | None = None) -> float:
    """Danielsson and Gustafsson 2011, eq. 13: mean (1 - 1.645 cov), with no allowance for few tests.

    The paper pools `cov` over many series; by default it is that of these values.
    """
    x = arrays.sample(values)
    cov = float(x.std(ddof=1) / x.mean() if cov is None else arrays.positive("cov", cov))
    if 1.645 * cov >= 1:
        raise InputError(f"a coefficient of variation of {cov:.3g} leaves no positive value")
    return float(x.mean() * (1 - 1.645 * cov))
