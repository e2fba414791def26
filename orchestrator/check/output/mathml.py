"""An equation as MathML, in symbols or in numbers. Browsers set it without scripts or a network."""

import ast
from collections.abc import Mapping
from enum import IntEnum

from markupsafe import Markup

from orchestrator.codes.equation import Step
from surrogates.exports.maths import GREEK

_LETTERS = {name: letter for letter, name in GREEK.items()}
_MINUS, _TIMES = "<mo>\N{MINUS SIGN}</mo>", "<mo>\N{MIDDLE DOT}</mo>"
_ROOT = "<mtext>\N{SQUARE ROOT}</mtext>"
_SIGNS = {ast.Add: "<mo>+</mo>", ast.Sub: _MINUS}


class _Binds(IntEnum):
    SUM = 0
    PRODUCT = 1
    POWER = 2
    ATOM = 3


def math(content: str) -> Markup:
    return Markup(f'<math displaystyle="true">{content}</math>')


def symbol(name: str) -> str:
    head, _, index = name.partition("_")
    if len(head) > 1 and head not in _LETTERS:
        return f"<mtext>{name}</mtext>"
    letter = f"<mi>{_LETTERS.get(head, head)}</mi>"
    return f"<msub>{letter}<mtext>{_LETTERS.get(index, index)}</mtext></msub>" if index else letter


def number(value: float) -> str:
    return _number(value)[0]


def in_symbols(step: Step) -> str:
    return _print(step.equation.expression.tree, {})[0]


def in_numbers(step: Step) -> str:
    return _print(step.equation.expression.tree, step.inputs)[0]


def _number(value: float) -> tuple[str, _Binds]:
    """Five digits, and large numbers in millions or thousands of millions."""
    size = abs(value) if abs(value) > 1e-4 else 0.0
    power = max((each for each in (6, 9) if size >= 10**each), default=0)
    scaled = size / 10**power
    text = f"<mn>{scaled:.0f}</mn>" if scaled >= 1e4 else f"<mn>{scaled:.5g}</mn>"
    if power:
        text += f"{_TIMES}<msup><mn>10</mn><mn>{power}</mn></msup>"
    if value < 0 and size:
        return f"<mrow>{_MINUS}{text}</mrow>", _Binds.SUM
    return f"<mrow>{text}</mrow>", _Binds.PRODUCT if power else _Binds.ATOM


def _fenced(text: str, left: str = "(", right: str = ")") -> str:
    stretchy = "true" if "<mfrac>" in text else "false"
    left, right = (f'<mo stretchy="{stretchy}" lspace="0" rspace="0">{each}</mo>' for each in (left, right))
    return f"<mrow>{left}{text}{right}</mrow>"


def _print(node: ast.expr, values: Mapping[str, float]) -> tuple[str, _Binds]:
    def part(child: ast.expr, least: _Binds = _Binds.SUM) -> str:
        text, binds = _print(child, values)
        return f"<mrow>{text}</mrow>" if binds >= least else _fenced(text)

    match node:
        case ast.Constant(value=int() | float() as value):
            return _number(value)
        case ast.Name(id=name):
            return _number(values[name]) if name in values else (symbol(name), _Binds.ATOM)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return _MINUS + part(operand, _Binds.PRODUCT), _Binds.SUM
        case ast.BinOp(left=left, op=ast.Add() | ast.Sub() as op, right=right):
            return part(left) + _SIGNS[type(op)] + part(right, _Binds.PRODUCT), _Binds.SUM
        case ast.BinOp(left=left, op=ast.Mult(), right=right):
            return part(left, _Binds.PRODUCT) + _TIMES + part(right, _Binds.PRODUCT), _Binds.PRODUCT
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            return f"<mfrac>{part(left)}{part(right)}</mfrac>", _Binds.POWER
        case ast.BinOp(left=left, op=ast.Pow(), right=right):
            return f"<msup>{part(left, _Binds.ATOM)}{part(right)}</msup>", _Binds.POWER
        case ast.Call(func=ast.Name(id="sqrt"), args=[inside]):
            # Without a maths font, the sign of <msqrt> does not grow, and seems to cover only a numerator.
            return _ROOT + _fenced(part(inside)), _Binds.POWER
        case ast.Call(func=ast.Name(id="abs"), args=[inside]):
            return _fenced(part(inside), "|", "|"), _Binds.ATOM
        case ast.Call(func=ast.Name(id="radians"), args=[inside]):
            degrees = "<mtext>\N{DEGREE SIGN}</mtext>" if values else ""
            return part(inside) + degrees, _Binds.ATOM
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return f"<mi>{name}</mi>" + _fenced("<mo>,</mo>".join(map(part, arguments))), _Binds.POWER
    raise AssertionError(f"no MathML for {ast.dump(node)}")
