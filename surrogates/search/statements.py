"""What a searched formula says about itself: its operations, its reference values and its directions."""

import ast
from collections.abc import Mapping

from surrogates.expression import Expression
from surrogates.search.groups import Groups
from surrogates.spec import FitSpec


def count_operations(expression: Expression) -> int:
    """Count each + - * / and power, and each function such as sqrt."""
    return sum(isinstance(node, ast.BinOp | ast.UnaryOp | ast.Call) for node in ast.walk(expression.tree))


def statement(expression: Expression, spec: FitSpec, groups: Groups, units: Mapping[str, str]) -> str:
    count = count_operations(expression)
    sentences = [f"The formula has {count} {'operation' if count == 1 else 'operations'}."]
    if spec.dimensionless:
        sentences.append("Its coefficients are pure numbers.")
        used = [
            f"{value:.15g} {units.get(name, '')}".removesuffix("-").rstrip() + f" for {name}"
            for name, value in groups.references.items()
            if name == spec.target or _divides_by(expression, name, value)
        ]
        if used:
            sentences.append(f"Reference values: {', '.join(used)}.")
    for verb, names in (("falls", spec.increasing), ("rises", spec.decreasing)):
        if names:
            sentences.append(f"Within its range it never {verb} as {' or '.join(names)} grows.")
    return " ".join(sentences)


def _divides_by(expression: Expression, name: str, value: float) -> bool:
    """Tell whether the formula has name / value, or its inverse."""
    for node in ast.walk(expression.tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
            sides = {
                getattr(side, "id", None) or getattr(side, "value", None) for side in (node.left, node.right)
            }
            if sides == {name, value}:
                return True
    return value == 1 and name in expression.names
