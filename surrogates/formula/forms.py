"""Formulas that are asked for by name."""

import keyword
import math
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import combinations_with_replacement

import numpy as np

from surrogates.data import Data, varying
from surrogates.support.expression import CONSTANTS
from surrogates.support.messages import SurrogateError, counted

MAX_POLYNOMIAL_TERMS = 130


def coefficient_names(count: int, taken: Collection[str]) -> list[str]:
    """Return A1, A2, ..., or AA1, AA2, ... if a column has one of those names."""
    prefix = "A"
    while any(f"{prefix}{number}" in taken for number in range(1, count + 1)):
        prefix += "A"
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def require_symbols(inputs: Sequence[str]) -> None:
    """Refuse a column whose name would mean something else inside a formula."""
    for name in inputs:
        plain = name.isidentifier() and unicodedata.normalize("NFKC", name) == name
        if not plain or keyword.iskeyword(name) or name in CONSTANTS:
            raise SurrogateError(
                f"The column name '{name}' cannot stand in a formula. Rename it: letters, digits and '_', "
                "and no reserved word such as 'lambda' or 'pi'."
            )


def polynomial(data: Data, degree: int, target: str) -> tuple[str, list[str]]:
    """Return the complete polynomial, less the powers that an input with few values cannot show."""
    columns = varying(data)
    require_symbols(list(columns))
    if (count := math.comb(len(columns) + degree, degree)) > MAX_POLYNOMIAL_TERMS:
        raise SurrogateError(
            f"A polynomial of degree {degree} in {counted(len(columns), 'input')} has {count} "
            f"coefficients, and the limit is {MAX_POLYNOMIAL_TERMS}. "
            "Lower the degree, or use a search or a Gaussian process."
        )
    distinct = {name: len(np.unique(x)) for name, x in columns.items()}
    products = [
        "".join(f" * {name}" if power == 1 else f" * {name}**{power}" for name, power in powers.items())
        for order in range(degree + 1)
        for powers in map(Counter, combinations_with_replacement(columns, order))
        if all(power < distinct[name] for name, power in powers.items())
    ]
    names = coefficient_names(len(products), {*data.inputs, target})
    return " + ".join(name + product for name, product in zip(names, products, strict=True)), names


def power_law(data: Data, target: str) -> tuple[str, list[str], dict[str, float]]:
    """Return a constant times a power of each input, with start values from a fit of the logarithms."""
    columns = varying(data)
    require_symbols(list(columns))
    for name, x in columns.items():
        if x.min() <= 0:
            raise SurrogateError(
                f"A power law needs positive inputs, but '{name}' goes down to {x.min():g}. "
                f"Write the formula yourself, with a factor such as exp(A * {name}), or use a search."
            )
    if not data.one_signed:
        raise SurrogateError(f"A power law cannot reach zero or change sign, but '{target}' does.")
    names = coefficient_names(len(columns) + 1, {*data.inputs, target})
    powers = [f"{name}**{exponent}" for name, exponent in zip(columns, names[1:], strict=True)]
    basis = np.column_stack([np.ones(len(data)), *map(np.log, columns.values())])
    start = np.linalg.lstsq(basis, np.log(np.abs(data.y)), rcond=None)[0]
    start[0] = np.sign(data.y[0]) * np.exp(start[0])
    return " * ".join([names[0], *powers]), names, dict(zip(names, start, strict=True))
