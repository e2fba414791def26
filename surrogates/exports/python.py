"""A fit as a Python file that needs only the standard library.

The user's words appear only inside string literals, never in code, comments or docstrings.
"""

import ast
from collections.abc import Mapping
from pprint import pformat

from surrogates.data import TIED_TOLERANCE
from surrogates.exports.steps import with_safe_steps
from surrogates.exports.text import summary
from surrogates.fit_record import FitRecord
from surrogates.formula.model import Formula
from surrogates.gaussian_process.model import CORRELATIONS, GaussianProcess
from surrogates.support.expression import CONSTANTS, Expression
from surrogates.support.limits import TOLERANCE

_HEAD = '''"""A fitted model, exported by holebeam. Call predict(name=value, ...); ABOUT describes the fit."""

import math
import warnings
'''
_INTERFACE = '''

def in_range(**inputs):
    """Return whether every input lies within the range of validity, and none departs from HELD or TIED."""
    x = _read(inputs)
    if _departures(inputs):
        return False
    return all(
        low - TOLERANCE * abs(low or high) <= x[name] <= high + TOLERANCE * abs(high or low)
        for name, (low, high) in RANGES.items()
    )


def predict(**inputs):
    """Return the target for one number per name in RANGES, in UNITS. Warns outside the range of validity."""
    departed = _departures(inputs)
    if departed:
        warnings.warn(f"The fit holds only for {departed}.", stacklevel=2)
    elif not in_range(**inputs):
        warnings.warn(f"The inputs lie outside the range of validity, {RANGES}.", stacklevel=2)
    return float(_model(_read(inputs)))


def _departures(inputs):
    given = {n: each for n, each in inputs.items() if each is not None and each == each and str(each).strip()}
    found = {name: held for name, held in HELD.items() if not _same(given.get(name, held), held, TOLERANCE)}
    x = {name: float(each) for name, each in {**HELD, **given}.items() if _same(each, 1, math.inf)}
    for name, formula in TIED.items():
        try:
            due = formula(x)
        except (KeyError, ValueError, ArithmeticError):
            continue
        if not _same(x.setdefault(name, due), due, TIED_TOLERANCE):
            found[name] = due
    return found


def _same(value, due, tolerance):
    if isinstance(due, str):
        return str(value).strip() == due
    try:
        return abs(float(value) - due) <= tolerance * abs(due)
    except (ValueError, TypeError):
        return False


def _read(inputs):
    missing = [name for name in RANGES if name not in inputs]
    if missing:
        raise TypeError(f"Missing inputs: {', '.join(missing)}")
    x = {name: float(inputs[name]) for name in RANGES}
    if not all(map(math.isfinite, x.values())):
        raise ValueError(f"Every input must be a finite number: {x}")
    return x
'''
_ROUND = """

def _round(value, digits=0):
    scale = 10.0 ** math.trunc(digits)
    return math.copysign(math.floor(abs(value) * scale + 0.5) / scale, value)
"""
_PROCESS = """

def _model(x):
    at = [((math.log(x[name]) if log else x[name]) - centre) / length for name, log, centre, length in AXES]
    terms = [{offset!r}]
    for weight, point in POINTS:
        r = math.dist(at, point)
        terms.append(weight * ({correlation}))
    return {factor!r} * {total}
"""
_CALLS = {"abs": "abs", "min": "min", "max": "max", "round": "_round"}


def module(fit: FitRecord) -> str:
    about = "".join(f"    {line + chr(10)!r}\n" for line in summary(fit).split("\n"))
    constants = {"TARGET": fit.target, "UNITS": fit.units, "RANGES": fit.ranges, "HELD": fit.held}
    if fit.level:
        constants["LEVEL"] = fit.level.model_dump()
    head = f"{_HEAD}\nABOUT = (\n{about})\n" + "".join(_assignment(*item) for item in constants.items())
    model = _formula(fit.model) if isinstance(fit.model, Formula) else _process(fit.model)
    code = _tied(fit.tied) + model
    if "_round(" in code:
        code += _ROUND
    return head + _assignment("TOLERANCE", TOLERANCE) + code + _INTERFACE


def _tied(tied: Mapping[str, str]) -> str:
    lines = [_assignment("TIED_TOLERANCE", TIED_TOLERANCE), "TIED = {\n"]
    for name, text in tied.items():
        formula = Expression(text)
        code = _code(formula.tree, {each: f"x[{each!r}]" for each in formula.names})
        lines.append(f"    {name!r}: lambda x: {code},\n")
    return "".join([*lines, "}\n"])


def _assignment(name: str, value: object) -> str:
    return f"{name} = {pformat(value, width=100, sort_dicts=False)}\n"


def _formula(model: Formula) -> str:
    places = {name: f"x[{name!r}]" for name in model.inputs}
    places |= {name: f"c[{name!r}]" for name in model.coefficients}
    function = f"\n\ndef _model(x, c=COEFFICIENTS):\n    return {_code(model.expression.tree, places)}\n"
    return _assignment("COEFFICIENTS", model.coefficients) + function


def _process(model: GaussianProcess) -> str:
    axes = [(axis.name, axis.log, axis.centre, axis.length_scale) for axis in model.axes]
    points = "".join(f"    {pair!r},\n" for pair in zip(model.weights, model.points, strict=True))
    function = _PROCESS.format(
        offset=model.offset,
        factor=model.factor,
        correlation=_code(CORRELATIONS[model.kernel].tree, {"r": "r"}),
        total="math.exp(math.fsum(terms))" if model.log_target else "math.fsum(terms)",
    )
    return f"{_assignment('AXES', axes)}POINTS = [\n{points}]\n{function}"


def _code(tree: ast.expr, places: Mapping[str, str]) -> str:
    def call(function: str, *arguments: ast.expr) -> ast.expr:
        return ast.Call(ast.Name(function), list(arguments), [])

    def translated(node: ast.expr) -> ast.expr:
        match node:
            case ast.Constant(value=int() | float() as number):
                return ast.Constant(float(number))
            case ast.Name(id=name):
                return ast.Name(f"math.{name}" if name in CONSTANTS else places[name])
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                # ** would give a complex number for the root of a negative one; math.pow raises.
                return call("math.pow", translated(left), translated(right))
            case ast.BinOp(left=left, op=op, right=right):
                return ast.BinOp(translated(left), op, translated(right))
            case ast.UnaryOp(op=op, operand=operand):
                return ast.UnaryOp(op, translated(operand))
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return call(_CALLS.get(name, f"math.{name}"), *map(translated, arguments))
            case ast.BoolOp(op=op, values=values):
                return call("bool", ast.BoolOp(op, list(map(translated, values))))
            case ast.Compare(left=left, ops=ops, comparators=others):
                return ast.Compare(translated(left), ops, list(map(translated, others)))
            case ast.IfExp(test=test, body=body, orelse=orelse):
                return ast.IfExp(translated(test), translated(body), translated(orelse))
        raise AssertionError(f"unchecked node {ast.dump(node)}")

    return ast.unparse(translated(with_safe_steps(tree)))
