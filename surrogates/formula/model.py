"""A fitted formula: one expression, from which its predictions, derivatives and printed forms are made."""

import ast
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from surrogates.records import Record
from surrogates.support.expression import ARITHMETIC, FUNCTIONS, Expression, evaluate_node

_Slopes = dict[str, Any]

_DERIVATIVES: dict[str, Callable[[Any], Any]] = {
    "abs": np.sign,
    "sqrt": lambda x: 0.5 / np.sqrt(x),
    "exp": np.exp,
    "log": lambda x: 1 / x,
    "log10": lambda x: 1 / (x * np.log(10)),
    "sin": np.cos,
    "cos": lambda x: -np.sin(x),
    "tan": lambda x: 1 / np.cos(x) ** 2,
    "asin": lambda x: 1 / np.sqrt(1 - x**2),
    "acos": lambda x: -1 / np.sqrt(1 - x**2),
    "atan": lambda x: 1 / (1 + x**2),
    "sinh": np.cosh,
    "cosh": np.sinh,
    "tanh": lambda x: 1 - np.tanh(x) ** 2,
    "radians": lambda x: np.pi / 180,
    "degrees": lambda x: 180 / np.pi,
}


class Formula(Record):
    """`spread` is a matrix S, one row per name in `free`, such that S S' is their covariance.

    `scatter` is the standard deviation of a row about the formula, as a share of it if `relative`.
    `factor` is the safe-side factor or that of a level, which `formula` already contains.
    """

    kind: Literal["formula"] = "formula"
    formula: str
    coefficients: dict[str, float]
    standard_errors: dict[str, float | None]
    free: list[str]
    spread: list[list[float]]
    scatter: Annotated[float, Field(ge=0)]
    relative: bool
    degrees_of_freedom: Annotated[int, Field(ge=1)]
    factor: Annotated[float, Field(gt=0)] = 1.0
    printed_digits: Annotated[int, Field(ge=1, le=17)] = 17

    @cached_property
    def expression(self) -> Expression:
        return Expression(self.formula)

    @property
    def inputs(self) -> list[str]:
        return sorted(self.expression.names - set(self.coefficients))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not set(self.free) <= set(self.coefficients) <= self.expression.names:
            raise ValueError("the coefficients are not those of the formula")
        if len(self.spread) != len(self.free) or len({len(row) for row in self.spread}) > 1:
            raise ValueError("the covariance does not match the coefficients")
        return self

    def printed(self, name: str) -> str:
        """Return a coefficient as it is shown to a reader."""
        return f"{self.coefficients[name]:.{self.printed_digits}g}"

    def predict(self, columns: Mapping[str, np.ndarray], rows: int) -> np.ndarray:
        return np.broadcast_to(self.expression.evaluate({**columns, **self.coefficients}), rows).copy()

    def std(self, columns: Mapping[str, np.ndarray], rows: int) -> np.ndarray:
        """Return the standard deviation of a new row: the scatter and the coefficients' uncertainty."""
        variance = np.full(rows, self.scatter**2)
        if self.relative:
            variance *= (self.predict(columns, rows) / self.factor) ** 2
        if self.free:
            slopes = jacobian(self.expression, {**columns, **self.coefficients}, self.free, rows)
            variance += ((slopes / self.factor @ np.array(self.spread)) ** 2).sum(axis=1)
        return np.sqrt(variance)

    def interval(
        self, columns: Mapping[str, np.ndarray], rows: int, level: float
    ) -> tuple[np.ndarray, np.ndarray]:
        from scipy.special import stdtrit

        centre = self.predict(columns, rows) / self.factor
        half = stdtrit(self.degrees_of_freedom, (1 + level) / 2) * self.std(columns, rows)
        return centre - half, centre + half


def jacobian(
    expression: Expression, values: Mapping[str, Any], names: Sequence[str], rows: int
) -> np.ndarray:
    """Return the derivative of each of `rows` values (down) with respect to each of `names` (across).

    They are exact, by the chain rule. Finite differences need a step, and no step suits coefficients whose
    size is not known beforehand.
    """
    arrays = {name: np.asarray(value, dtype=float) for name, value in values.items()}
    with np.errstate(all="ignore"):
        _, slopes = _forward(expression.tree, arrays, set(names))
    matrix = np.zeros((rows, len(names)))
    for index, name in enumerate(names):
        matrix[:, index] = slopes.get(name, 0.0)
    return matrix


def linear_names(expression: Expression, names: Sequence[str]) -> list[str]:
    """Return as many of `names` as can be found in which the expression is jointly linear."""
    best: list[str] = []
    for order in (names, names[::-1]):
        linear: list[str] = []
        for name in order:
            if _degree(expression.tree, {*linear, name}) <= 1:
                linear.append(name)
        best = max(best, linear, key=len)
    return best


def _degree(node: ast.AST, names: Collection[str]) -> int:
    """Return 0 where `node` does not depend on `names`, 1 where it is linear in them, and else more."""
    match node:
        case ast.Name(id=name):
            return int(name in names)
        case ast.BinOp(left=left, op=ast.Add() | ast.Sub(), right=right):
            return max(_degree(left, names), _degree(right, names))
        case ast.BinOp(left=left, op=ast.Mult(), right=right):
            return _degree(left, names) + _degree(right, names)
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            return _degree(left, names) + 2 * _degree(right, names)
        case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=operand):
            return _degree(operand, names)
        case ast.IfExp(test=test, body=body, orelse=orelse):
            return max(2 * _degree(test, names), _degree(body, names), _degree(orelse, names))
    depends = any(_degree(child, names) for child in ast.iter_child_nodes(node))
    return 2 if depends else 0


def _forward(node: ast.expr, arrays: Mapping[str, np.ndarray], names: set[str]) -> tuple[Any, _Slopes]:
    match node:
        case ast.Name(id=name) if name in names:
            return arrays[name], {name: 1.0}
        case ast.BinOp(left=left, op=op, right=right):
            (a, slopes_a), (b, slopes_b) = _forward(left, arrays, names), _forward(right, arrays, names)
            value = ARITHMETIC[type(op)](a, b)
            if not slopes_a and not slopes_b:
                return value, {}
            return value, _chain(_arithmetic_partials(op, a, b, value), [slopes_a, slopes_b])
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as op, operand=operand):
            sign = -1.0 if isinstance(op, ast.USub) else 1.0
            value, slopes = _forward(operand, arrays, names)
            return sign * value, _chain([sign], [slopes])
        case ast.Call(func=ast.Name(id=function), args=arguments):
            operands, inner = zip(*(_forward(each, arrays, names) for each in arguments), strict=True)
            value = FUNCTIONS[function](*operands)
            return value, _chain(_function_partials(function, operands, value), inner)
        case ast.IfExp(test=test, body=body, orelse=orelse):
            condition = evaluate_node(test, arrays)
            (a, slopes_a), (b, slopes_b) = _forward(body, arrays, names), _forward(orelse, arrays, names)
            value = np.where(np.isnan(condition), np.nan, np.where(condition != 0, a, b))
            return value, _chain([condition != 0, condition == 0], [slopes_a, slopes_b])
    return evaluate_node(node, arrays), {}


def _arithmetic_partials(op: ast.operator, a: Any, b: Any, value: Any) -> list[Any]:
    match op:
        case ast.Add():
            return [1.0, 1.0]
        case ast.Sub():
            return [1.0, -1.0]
        case ast.Mult():
            return [b, a]
        case ast.Div():
            return [1 / b, -value / b]
    return [b * np.power(a, b - 1), np.where(value == 0, 0.0, value * np.log(a))]


def _function_partials(function: str, operands: Sequence[Any], value: Any) -> list[Any]:
    if function in _DERIVATIVES:
        return [_DERIVATIVES[function](operands[0])]
    if function == "atan2":
        y, x = operands
        return [x / (x**2 + y**2), -y / (x**2 + y**2)]
    if function in ("min", "max"):
        ties = sum(operand == value for operand in operands)
        return [(operand == value) / ties for operand in operands]
    return [0.0] * len(operands)


def _chain(partials: Sequence[Any], inner: Sequence[_Slopes]) -> _Slopes:
    total: _Slopes = {}
    for partial, slopes in zip(partials, inner, strict=True):
        for name, slope in slopes.items():
            product = partial * slope
            if not np.isfinite(product).all():
                # A branch that is not taken may be undefined; it must not spoil the one that is.
                product = np.where((partial == 0) | (slope == 0), 0.0, product)
            total[name] = total[name] + product if name in total else product
    return total
