"""A fit as a calculator in one HTML file. pages/predict.js does there what `predict` does here."""

import ast
from collections.abc import Mapping
from typing import Any

from surrogates.data import TIED_TOLERANCE
from surrogates.exports import facts
from surrogates.exports.level_facts import quantity, with_unit
from surrogates.fit_record import FitRecord
from surrogates.formula.model import Formula
from surrogates.gaussian_process.model import CORRELATIONS
from surrogates.pages import page_environment, with_plotly
from surrogates.support import limits
from surrogates.support.expression import CONSTANTS, Expression

_BESIDE_THE_RESULT = ("Level", "Basis", "Worst error", "Safe side", "Warning")
_VALID_FOR = "Valid only for"
_NO_LEVEL = "None. These are the values that it was fitted to, with no factor from tests."


def calculator(fit: FitRecord) -> bytes:
    remarks, tables = facts.remarks(fit), facts.tables(fit)
    if fit.level:
        tables.append(facts.table_of_tests(fit, fit.level))
    else:
        remarks.insert(1, ("Level", _NO_LEVEL))
    data = {
        "heading": with_unit(fit, fit.target, fit.target),
        "unit": quantity(fit, "", fit.target).strip(),
        "inputs": [_input(fit, name) for name in fit.inputs],
        "conditions": [_condition(fit, name) for name in [*fit.held, *fit.tied]],
        "allowances": {
            "TOLERANCE": limits.TOLERANCE,
            "MOST_SLACK": limits.MOST_SLACK,
            "NOISE": limits.NOISE,
            "TIED_TOLERANCE": TIED_TOLERANCE,
        },
    }
    template = page_environment("surrogates.pages").get_template("calculator.html.j2")
    page = template.render(
        title=f"Calculator: {fit.name}",
        fit=fit,
        description=facts.description(fit),
        data=data | _model(fit),
        further=_further_fields(fit),
        beside=[each for each in remarks if each[0] in _BESIDE_THE_RESULT],
        remarks=[each for each in remarks if each[0] not in (*_BESIDE_THE_RESULT, _VALID_FOR)],
        valid_for=dict(remarks).get(_VALID_FOR),
        tables=tables,
    )
    return with_plotly(page)


def _input(fit: FitRecord, name: str) -> dict[str, Any]:
    low, high = fit.ranges[name]
    start = limits.significant((low + high) / 2, 2)
    return {
        "name": name,
        "heading": with_unit(fit, name, name),
        "definition": fit.definitions.get(name, ""),
        "range": quantity(fit, " to ".join(facts.printed_range(fit, name)), name),
        "ends": [low, high],
        "limits": fit.limits(name),
        "start": f"{start if low <= start <= high else low:.12g}",
    }


def _condition(fit: FitRecord, name: str) -> dict[str, Any]:
    tied = _as_lists(Expression(fit.tied[name]).tree, {}) if name in fit.tied else None
    return {
        "name": name,
        "held": fit.held.get(name),
        "tied": tied,
        "condition": facts.conditions(fit, [name]),
    }


def _further_fields(fit: FitRecord) -> list[dict[str, Any]]:
    """Return the names that are no inputs, but can put a case outside the range of validity."""
    fixed = [*fit.tied, *fit.held]
    read = sorted(name for text in fit.tied.values() for name in Expression(text).names)
    return [
        {
            "name": name,
            "heading": with_unit(fit, name, name),
            "condition": facts.conditions(fit, [name]) if name in fixed else "",
            "is_text": isinstance(fit.held.get(name), str),
        }
        for name in dict.fromkeys([*fixed, *read])
        if name not in fit.inputs
    ]


def _model(fit: FitRecord) -> dict[str, Any]:
    model = fit.model
    if isinstance(model, Formula):
        return {"formula": _as_lists(model.expression.tree, model.coefficients)}
    return {"process": model.model_dump() | {"correlation": _as_lists(CORRELATIONS[model.kernel].tree, {})}}


def _as_lists(tree: ast.expr, coefficients: Mapping[str, float]) -> Any:
    """Return a checked expression as a number, a name, or a list of an operation and its operands."""

    def operation(name: str | ast.AST, *operands: ast.expr) -> list[Any]:
        label = name if isinstance(name, str) else type(name).__name__
        return [label, *(_as_lists(each, coefficients) for each in operands)]

    match tree:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.Name(id=name):
            return {**coefficients, **CONSTANTS}.get(name, name)
        case ast.BinOp(left=left, op=op, right=right):
            return operation(op, left, right)
        case ast.UnaryOp(op=op, operand=operand):
            return operation(op, operand)
        case ast.BoolOp(op=op, values=operands):
            return operation(op, *operands)
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return operation(name, *arguments)
        case ast.IfExp(test=test, body=body, orelse=orelse):
            return operation("If", test, body, orelse)
        case ast.Compare(left=left, ops=ops, comparators=others):
            return ["And", *map(operation, ops, [left, *others], others)]
    raise AssertionError(f"unchecked node {ast.dump(tree)}")
