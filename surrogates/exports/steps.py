"""Writes the allowance of limits.py into a formula, so that an export steps where `predict` does."""

import ast

from surrogates.support.limits import MOST_SLACK, NOISE, TOLERANCE

_COMPARISONS: dict[type, str] = {
    ast.Lt: f"a < b - {TOLERANCE} * abs(b)",
    ast.LtE: f"a <= b + {TOLERANCE} * abs(b)",
    ast.Gt: f"a > b + {TOLERANCE} * abs(b)",
    ast.GtE: f"a >= b - {TOLERANCE} * abs(b)",
    ast.Eq: f"abs(a - b) <= {TOLERANCE} * abs(b)",
    ast.NotEq: f"abs(a - b) > {TOLERANCE} * abs(b)",
}
_WHOLE = {
    "floor": f"floor(a + min({TOLERANCE} * abs(a), {MOST_SLACK}))",
    "ceil": f"ceil(a - min({TOLERANCE} * abs(a), {MOST_SLACK}))",
    "round": f"round(a * (1 + {MOST_SLACK} / max(abs(a) * 10**b, {MOST_SLACK / TOLERANCE:g})), b)",
}
_SUM = f"0 if abs(a) < {NOISE} * abs(b) else a"  # a is the sum, and b its last term


def with_safe_steps(tree: ast.expr) -> ast.expr:
    """Return the formula for a program that compares exactly. A formula without steps stays as it is."""
    return _rewritten(tree, decides=False)


def _rewritten(node: ast.expr, decides: bool) -> ast.expr:
    """A node `decides` if a comparison, a condition or a rounding reads it."""
    match node:
        case ast.Compare(left=left, ops=ops, comparators=others):
            return _comparison(ops, [left, *others])
        case ast.Call(func=ast.Name(id=name), args=arguments) if name in _WHOLE:
            digits = _rewritten(arguments[1], True) if len(arguments) > 1 else ast.Constant(0)
            return _filled(_WHOLE[name], _rewritten(arguments[0], True), digits)
        case ast.Call(func=function, args=arguments):
            return ast.Call(function, [_rewritten(each, decides) for each in arguments], [])
        case ast.BinOp(op=ast.Add() | ast.Sub(), right=last) if decides:
            return _filled(_SUM, _sum(node), _rewritten(last, True))
        case ast.BinOp(left=left, op=op, right=right):
            return ast.BinOp(_rewritten(left, decides), op, _rewritten(right, decides))
        case ast.UnaryOp(op=op, operand=operand):
            return ast.UnaryOp(op, _rewritten(operand, decides or isinstance(op, ast.Not)))
        case ast.BoolOp(op=op, values=operands):
            return ast.BoolOp(op, [_rewritten(each, True) for each in operands])
        case ast.IfExp(test=test, body=body, orelse=orelse):
            return ast.IfExp(_rewritten(test, True), _rewritten(body, decides), _rewritten(orelse, decides))
    return node


def _comparison(ops: list[ast.cmpop], operands: list[ast.expr]) -> ast.expr:
    sides = [_rewritten(each, True) for each in operands]
    links = [_filled(_COMPARISONS[type(op)], *sides[at : at + 2]) for at, op in enumerate(ops)]
    return links[0] if len(links) == 1 else ast.BoolOp(ast.And(), links)


def _sum(node: ast.expr) -> ast.expr:
    """Only the whole of a long sum is tested for zero, or it would outgrow a spreadsheet's cell."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        return ast.BinOp(_sum(node.left), node.op, _rewritten(node.right, True))
    return _rewritten(node, True)


def _filled(pattern: str, a: ast.expr, b: ast.expr) -> ast.expr:
    class Substitution(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.expr:
            return {"a": a, "b": b}.get(node.id, node)

    filled: ast.expr = Substitution().visit(ast.parse(pattern, mode="eval").body)
    return filled
