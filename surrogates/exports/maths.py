"""A formula as mathematics, in the part of LaTeX that matplotlib and KaTeX also set."""

import ast
import re
import unicodedata
from collections.abc import Mapping
from enum import IntEnum

from surrogates.formula.model import Formula

_SMALL_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
    "phi chi psi omega"
)
_CAPITAL_GREEK = "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
GREEK = {
    unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}"): name
    for case, names in (("SMALL", _SMALL_GREEK), ("CAPITAL", _CAPITAL_GREEK))
    for name in names.split()
}
_ACCENTS = {"\u0300": "grave", "\u0301": "acute", "\u0302": "hat", "\u0303": "tilde", "\u0308": "ddot"}
_SIGNS = {" ": r"\ ", "_": r"\_", "%": r"\%", "{": r"\{", "}": r"\}", "#": r"\#"}
# Braced, so that Markdown sees no tag, link or emphasis in a name.
_SIGNS |= {"<": "{<}", ">": "{>}", "[": "{[}", "]": "{]}", "*": r"{\ast}"}
_FUNCTIONS = {
    **{name: f"\\{name}" for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "min", "max")},
    **{"log": r"\ln", "log10": r"\log_{10}", "asin": r"\arcsin", "acos": r"\arccos", "atan": r"\arctan"},
}
_ENCLOSURES = {
    "sqrt": (r"\sqrt{", "}"),
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor "),
    "ceil": (r"\left\lceil ", r"\right\rceil "),
}
_RELATIONS = {ast.Lt: "<", ast.LtE: r"\leq", ast.Gt: ">", ast.GtE: r"\geq", ast.Eq: "=", ast.NotEq: r"\neq"}


class _Precedence(IntEnum):
    """How tightly a piece of mathematics holds together."""

    CONDITION = 0
    SUM = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


def equation(target: str, model: Formula) -> str:
    return f"{symbol(target)} = {' '.join(summands(model))}"


def summands(model: Formula) -> list[str]:
    """Return the formula cut before each outermost + and -, where a line may be broken."""
    printer = _Printer({name: model.printed(name) for name in model.coefficients})
    return printer.summands(model.expression.tree)


def symbol(name: str) -> str:
    """Set a name: h_w and A1 get a subscript, gamma is a Greek letter, and words are upright."""
    parts = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|(\d+))?", name)
    if parts and (len(parts[1]) == 1 or parts[1] in GREEK.values()):
        head = f"{{\\{parts[1]}}}" if len(parts[1]) > 1 else _letters(parts[1])
        index = parts[2] or parts[3]
        return f"{head}_{{\\mathrm{{{_letters(index)}}}}}" if index else head
    return f"\\mathrm{{{_letters(name)}}}"


def _letters(text: str) -> str:
    pieces: list[str] = []
    for character in unicodedata.normalize("NFKD", text):
        if character.isascii() and (character.isalnum() or character in "()/.,+-=|!?:;"):
            pieces.append(character)
        elif character in GREEK:
            pieces.append(f"{{\\{GREEK[character]}}}")
        elif character in _ACCENTS and pieces and pieces[-1].isalpha():
            pieces[-1] = f"\\{_ACCENTS[character]}{{{pieces[-1]}}}"
        else:
            pieces.append(_SIGNS.get(character, f"(U{ord(character):04X})"))
    return "".join(pieces)


def _number(text: str) -> tuple[str, _Precedence]:
    mantissa, _, exponent = text.partition("e")
    if exponent:
        return f"{mantissa} \\cdot 10^{{{int(exponent)}}}", _Precedence.PRODUCT
    return text, _Precedence.PRODUCT if text.startswith("-") else _Precedence.ATOM


def _bracketed(text: str) -> str:
    return f"\\left({text}\\right)"


class _Printer:
    """A text that starts with a minus sign is a negated product or a sum, never anything tighter."""

    def __init__(self, numbers: Mapping[str, str]) -> None:
        self.numbers = numbers

    def summands(self, node: ast.expr) -> list[str]:
        if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)):
            return [self.within(node, _Precedence.SUM)]
        text = self.within(node.right, _Precedence.PRODUCT)
        minus = isinstance(node.op, ast.Sub) != text.startswith("-")
        return [*self.summands(node.left), f"{'-' if minus else '+'} {text.removeprefix('-')}"]

    def within(self, node: ast.expr, least: _Precedence) -> str:
        text, binds = self.print(node)
        return text if binds >= least else _bracketed(text)

    def print(self, node: ast.expr) -> tuple[str, _Precedence]:
        match node:
            case ast.Constant(value=int() | float() as value):
                return _number(repr(float(value)).removesuffix(".0"))
            case ast.Name(id=name):
                return (
                    _number(self.numbers[name]) if name in self.numbers else (symbol(name), _Precedence.ATOM)
                )
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return " ".join(self.summands(node)), _Precedence.SUM
            case ast.BinOp(left=left, op=ast.Mult(), right=right):
                return self.product(left, right), _Precedence.PRODUCT
            case ast.BinOp(left=left, op=ast.Div(), right=right):
                return self.fraction(left, right)
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return (
                    f"{self.within(left, _Precedence.ATOM)}^{{{self.within(right, _Precedence.SUM)}}}",
                    _Precedence.POWER,
                )
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self.print(operand)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                text = self.within(operand, _Precedence.PRODUCT)
                return text[1:] if text.startswith("-") else f"-{text}", _Precedence.PRODUCT
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return self.call(name, arguments)
        return self.condition(node), _Precedence.CONDITION

    def product(self, left: ast.expr, right: ast.expr) -> str:
        second = self.within(right, _Precedence.PRODUCT)
        if second.startswith("-"):
            second = _bracketed(second)
        return f"{self.within(left, _Precedence.PRODUCT)} \\cdot {second}"

    def fraction(self, numerator: ast.expr, denominator: ast.expr) -> tuple[str, _Precedence]:
        above, binds = self.print(numerator)
        below = self.within(denominator, _Precedence.SUM)
        if binds == _Precedence.PRODUCT and above.startswith("-"):
            return f"-\\frac{{{above[1:]}}}{{{below}}}", _Precedence.PRODUCT
        if binds == _Precedence.CONDITION:
            above = _bracketed(above)
        return f"\\frac{{{above}}}{{{below}}}", _Precedence.POWER

    def call(self, name: str, arguments: list[ast.expr]) -> tuple[str, _Precedence]:
        inside = ",\\ ".join(self.within(argument, _Precedence.SUM) for argument in arguments)
        if name not in _ENCLOSURES:
            return _FUNCTIONS.get(name, f"\\mathrm{{{name}}}") + _bracketed(inside), _Precedence.POWER
        opening, closing = _ENCLOSURES[name]
        return opening + inside + closing, _Precedence.POWER if name == "sqrt" else _Precedence.ATOM

    def condition(self, node: ast.expr) -> str:
        def part(child: ast.expr) -> str:
            return self.within(child, _Precedence.SUM)

        match node:
            case ast.UnaryOp(operand=operand):
                return f"\\mathrm{{not}}\\ {part(operand)}"
            case ast.BoolOp(op=op, values=values):
                return f"\\ \\mathrm{{{'and' if isinstance(op, ast.And) else 'or'}}}\\ ".join(
                    map(part, values)
                )
            case ast.Compare(left=left, ops=ops, comparators=others):
                links = (
                    f"{_RELATIONS[type(op)]} {part(other)}" for op, other in zip(ops, others, strict=True)
                )
                return " ".join([part(left), *links])
            case ast.IfExp(test=test, body=body, orelse=orelse):
                return f"{part(body)}\\ \\mathrm{{if}}\\ {part(test)}\\ \\mathrm{{else}}\\ {part(orelse)}"
        raise AssertionError(f"unchecked node {ast.dump(node)}")
