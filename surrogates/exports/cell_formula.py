"""An expression in the notation of a spreadsheet cell."""

import ast
from collections.abc import Mapping

_SUMS, _PRODUCTS = (ast.Add, ast.Sub), (ast.Mult, ast.Div)
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
_RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "=", ast.NotEq: "<>"}


def cell_formula(tree: ast.expr, cells: Mapping[str, str]) -> str:
    """Return the formula without its equals sign, with the cell in `cells` for each name.

    A spreadsheet reads -x^2 as (-x)^2 and a^b^c as (a^b)^c, so powers are written as POWER().
    """
    match tree:
        case ast.Constant(value=int() | float() as number):
            return repr(float(number)).removesuffix(".0").upper()
        case ast.Name(id=name):
            return "PI()" if name == "pi" else cells[name]
        case ast.BinOp():
            return _arithmetic(tree, cells)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return f"(-{_operand(operand, cells, _SUMS)})"
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return f"({_operand(operand, cells, _SUMS)})"
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return _call(name, [cell_formula(argument, cells) for argument in arguments])
    return _condition(tree, cells)


def _arithmetic(node: ast.BinOp, cells: Mapping[str, str]) -> str:
    if isinstance(node.op, ast.Pow):
        return f"POWER({cell_formula(node.left, cells)},{cell_formula(node.right, cells)})"
    if isinstance(node.op, _SUMS):
        left, right = cell_formula(node.left, cells), _operand(node.right, cells, _SUMS)
    else:
        left, right = _operand(node.left, cells, _SUMS), _operand(node.right, cells, _SUMS + _PRODUCTS)
    return f"{left}{_OPERATORS[type(node.op)]}{right}"


def _operand(node: ast.expr, cells: Mapping[str, str], bracketed: tuple[type, ...]) -> str:
    text = cell_formula(node, cells)
    if isinstance(node, ast.BinOp) and isinstance(node.op, bracketed):
        return f"({text})"
    return text


def _condition(node: ast.expr, cells: Mapping[str, str]) -> str:
    match node:
        case ast.UnaryOp(op=ast.Not(), operand=operand):
            return f"IF({cell_formula(operand, cells)}=0,1,0)"
        case ast.IfExp(test=test, body=body, orelse=orelse):
            condition, then, otherwise = (cell_formula(part, cells) for part in (test, body, orelse))
            return f"IF({condition}<>0,{then},{otherwise})"
        case ast.Compare(left=left, ops=ops, comparators=others):
            sides = [cell_formula(side, cells) for side in (left, *others)]
            links = [a + _RELATIONS[type(op)] + b for op, a, b in zip(ops, sides, sides[1:], strict=False)]
            return f"IF(AND({','.join(links)}),1,0)"
        case ast.BoolOp(op=op, values=values):
            # Nested IFs stop at the deciding operand; AND and OR would fail on an undefined later one.
            relation, decided = ("=", 0) if isinstance(op, ast.And) else ("<>", 1)
            tests = "".join(f"IF({cell_formula(value, cells)}{relation}0,{decided}," for value in values)
            return f"{tests}{1 - decided}{')' * len(values)}"
    raise AssertionError(f"unchecked node {ast.dump(node)}")


def _call(name: str, arguments: list[str]) -> str:
    match name, arguments:
        case "log", [x]:
            return f"LN({x})"
        case "floor", [x]:
            return f"INT({x})"
        case "ceil", [x]:
            return f"(-INT(-({x})))"
        case "round", [x]:
            return f"ROUND({x},0)"
        case "atan2", [y, x]:
            return f"ATAN2({x},{y})"
    return f"{name.upper()}({','.join(arguments)})"
