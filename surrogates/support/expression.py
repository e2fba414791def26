"""Arithmetic that a user writes, checked against a list of allowed operations and evaluated on arrays.

Every value is a float. A condition is 1.0 where it holds, 0.0 where it does not, and NaN where it cannot
be decided, so test a result with `== 1`, never with `bool`. Comparisons, floor, ceil and round ignore the
computer's rounding, as limits.py defines it.
"""

import ast
import functools
import math
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from surrogates.support import limits
from surrogates.support.messages import SurrogateError, suggestion

MAX_LENGTH = 8000
MAX_DEPTH = 150


def _power(base: Any, exponent: Any) -> Any:
    # IEEE arithmetic gives 1 for NaN**0 and 1**NaN, which would hide a missing value.
    return np.where(np.isnan(base) | np.isnan(exponent), np.nan, np.power(base, exponent))


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "atan2": np.arctan2,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "radians": np.radians,
    "degrees": np.degrees,
    "floor": limits.floor,
    "ceil": limits.ceil,
    "round": limits.rounded,
    "min": lambda *operands: functools.reduce(np.minimum, operands),
    "max": lambda *operands: functools.reduce(np.maximum, operands),
}
CONSTANTS = {"pi": math.pi}
_ARGUMENT_COUNTS = {"atan2": (2, 2), "round": (1, 2), "min": (2, 100), "max": (2, 100)}
ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: _power,
}
_WITHOUT_NOISE = ARITHMETIC | {
    ast.Add: lambda left, right: limits.difference(left, -right),
    ast.Sub: limits.difference,
}
_COMPARISONS: dict[type, Callable[..., Any]] = {
    ast.Lt: limits.below,
    ast.LtE: lambda left, right: ~limits.above(left, right),
    ast.Gt: limits.above,
    ast.GtE: lambda left, right: ~limits.below(left, right),
    ast.Eq: lambda left, right: ~limits.outside(left, right, right),
    ast.NotEq: lambda left, right: limits.outside(left, right, right),
}
_ALLOWED = (
    "only numbers, names, + - * / **, comparisons, and, or, not, 'a if c else b' and "
    f"these functions are allowed: {', '.join(FUNCTIONS)}"
)
_QUOTED_OR_LOOSE = re.compile(r"""("[^"]*"|'[^']*')|[\^#\s]""")


class Expression:
    """A checked formula. `names` are the variables it reads; `text_names` are those compared with text."""

    def __init__(self, text: str) -> None:
        self.text = text.strip()
        if len(self.text) > MAX_LENGTH:
            self._refuse(f"it is longer than {MAX_LENGTH} characters")
        self.tree = self._parse()
        self._numbers: set[str] = set()
        self._texts: set[str] = set()
        self._check(self.tree, 0)
        self.names = frozenset(self._numbers | self._texts)
        self.text_names = frozenset(self._texts)
        if both := self._numbers & self._texts:
            self._refuse(f"'{min(both)}' is used both as a number and as text")

    def __repr__(self) -> str:
        return f"Expression({self.text!r})"

    def evaluate(self, values: Mapping[str, ArrayLike]) -> np.ndarray:
        """Return the value for every row: NaN or infinity where the formula is undefined.

        The shape is that of the variables read, so a formula without any gives a 0-d array.
        """
        arrays = {name: self._column(name, values) for name in sorted(self.names)}
        with np.errstate(all="ignore"):
            return np.array(evaluate_node(self.tree, arrays), dtype=float)

    def _column(self, name: str, values: Mapping[str, ArrayLike]) -> np.ndarray:
        if name not in values:
            self._refuse(f"'{name}' is not known. {suggestion(name, values).removesuffix('.')}")
        if name in self.text_names:
            column = np.asarray(values[name], dtype=object)
            if any(isinstance(cell, int | float) and cell == cell for cell in column.flat):
                self._refuse(f"'{name}' holds numbers but is compared with text")
            return column
        try:
            return np.asarray(values[name], dtype=float)
        except (TypeError, ValueError, OverflowError):
            self._refuse(f"'{name}' is not a number. Text can only be compared, as in {name} == 'word'")

    def _refuse(self, reason: str) -> NoReturn:
        shown = self.text if len(self.text) <= 120 else self.text[:117] + "..."
        end = "" if reason.endswith("?") else "."
        raise SurrogateError(f"Cannot use the expression {shown!r}: {reason}{end}") from None

    def _parse(self) -> ast.expr:
        def rewrite(match: re.Match[str]) -> str:
            if match[0] == "#":
                self._refuse("'#' is not allowed")
            return match[1] or ("**" if match[0] == "^" else " ")

        if not self.text:
            self._refuse("it is empty")
        source = _QUOTED_OR_LOOSE.sub(rewrite, self.text)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return ast.parse(source, mode="eval").body
        except (RecursionError, MemoryError):
            self._refuse("it is nested too deeply")
        except (SyntaxError, ValueError) as error:
            if re.search(r"\blambda\b", source):
                self._refuse("'lambda' is a reserved word; choose another name")
            cause = getattr(error, "msg", str(error)).split(". ")[0]
            self._refuse(f"{cause}. Write products with *, decimals with a point and equality with ==")

    def _check(self, node: ast.expr, depth: int) -> None:
        if depth > MAX_DEPTH:
            self._refuse("it is nested too deeply")
        if isinstance(node, ast.Constant):
            self._check_constant(node.value)
        elif isinstance(node, ast.Name):
            if node.id not in CONSTANTS:
                self._numbers.add(node.id)
        elif comparison := text_comparison(node):
            self._texts.add(comparison[0])
        else:
            for operand in self._operands(node):
                self._check(operand, depth + 1)

    def _check_constant(self, value: object) -> None:
        if isinstance(value, str):
            self._refuse("text can only be compared with a name, by == or !=")
        if not isinstance(value, int | float):
            self._refuse(_ALLOWED)
        if abs(value) > 1e308:
            self._refuse("a number in it is too large")

    def _operands(self, node: ast.expr) -> list[ast.expr]:
        """Return the operands of an allowed operation, and refuse any other."""
        match node:
            case ast.BinOp(left=left, op=op, right=right) if type(op) in ARITHMETIC:
                return [left, right]
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() | ast.Not(), operand=operand):
                return [operand]
            case ast.BoolOp(values=operands):
                return operands
            case ast.IfExp(test=test, body=body, orelse=orelse):
                return [test, body, orelse]
            case ast.Compare(ops=ops) if all(type(op) in _COMPARISONS for op in ops):
                return [node.left, *node.comparators]
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                self._check_call(name, len(arguments))
                return arguments
            case ast.Tuple():
                self._refuse("it has a stray comma. Write decimals with a point")
        self._refuse(_ALLOWED)

    def _check_call(self, name: str, count: int) -> None:
        if name not in FUNCTIONS:
            self._refuse(f"'{name}' is not an allowed function. These are: {', '.join(FUNCTIONS)}")
        least, most = _ARGUMENT_COUNTS.get(name, (1, 1))
        if not least <= count <= most:
            wanted = str(least) if least == most else f"{least} to {most}"
            noun = "argument" if most == 1 else "arguments"
            self._refuse(f"{name}() takes {wanted} {noun}, not {count}")


def text_comparison(node: ast.expr) -> tuple[str, str, bool] | None:
    """Return (name, text, is it ==) if `node` compares a name with quoted text."""
    if isinstance(node, ast.Compare) and len(node.ops) == 1 and isinstance(node.ops[0], ast.Eq | ast.NotEq):
        for name, text in ((node.left, node.comparators[0]), (node.comparators[0], node.left)):
            if isinstance(name, ast.Name) and isinstance(text, ast.Constant) and isinstance(text.value, str):
                return name.id, text.value, isinstance(node.ops[0], ast.Eq)
    return None


def evaluate_node(node: ast.expr, arrays: Mapping[str, np.ndarray]) -> Any:
    """Return the value of one part of a checked expression."""
    match node:
        case ast.Constant(value=int() | float() as number):
            return np.float64(number)
        case ast.Name(id=name):
            return np.float64(CONSTANTS[name]) if name in CONSTANTS else arrays[name]
        case ast.BinOp(left=left, op=op, right=right):
            return _WITHOUT_NOISE[type(op)](evaluate_node(left, arrays), evaluate_node(right, arrays))
        case ast.UnaryOp(op=ast.Not(), operand=operand):
            return 1.0 - _truth(evaluate_node(operand, arrays))
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -evaluate_node(operand, arrays)
        case ast.UnaryOp(operand=operand):
            return evaluate_node(operand, arrays)
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return FUNCTIONS[name](*(evaluate_node(argument, arrays) for argument in arguments))
        case ast.IfExp(test=test, body=body, orelse=orelse):
            condition = evaluate_node(test, arrays)
            chosen = np.where(condition != 0, evaluate_node(body, arrays), evaluate_node(orelse, arrays))
            return np.where(np.isnan(condition), np.nan, chosen)
        case ast.BoolOp(op=op, values=operands):
            truths = [_truth(evaluate_node(operand, arrays)) for operand in operands]
            return _join(truths, decisive=0.0 if isinstance(op, ast.And) else 1.0)
        case ast.Compare():
            return _compare(node, arrays)
    raise AssertionError(f"unchecked node {ast.dump(node)}")


def _truth(value: Any) -> Any:
    return np.abs(np.sign(value))


def _join(truths: list[Any], decisive: float) -> Any:
    """Three-valued and/or: one decisive operand settles it, otherwise an unknown one leaves it unknown."""
    stack = np.array(np.broadcast_arrays(*truths))
    otherwise = np.where(np.isnan(stack).any(axis=0), np.nan, 1.0 - decisive)
    return np.where((stack == decisive).any(axis=0), decisive, otherwise)


def _compare(node: ast.Compare, arrays: Mapping[str, np.ndarray]) -> Any:
    if comparison := text_comparison(node):
        name, text, equal = comparison
        cells = arrays[name]
        truths = [(cell == text) == equal if isinstance(cell, str) else np.nan for cell in cells.flat]
        return np.array(truths, dtype=float).reshape(cells.shape)
    operands = [evaluate_node(each, arrays) for each in (node.left, *node.comparators)]
    links = [
        np.where(np.isnan(left) | np.isnan(right), np.nan, _COMPARISONS[type(op)](left, right))
        for op, left, right in zip(node.ops, operands, operands[1:], strict=False)
    ]
    return _join(links, decisive=0.0)
