"""A formula as mathematics: the rules of brackets, and the LaTeX that matplotlib and KaTeX set."""

import ast
import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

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


class Binds(IntEnum):
    """How tightly a piece of mathematics holds together."""

    CONDITION = 0
    SUM = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


class MathPiece(NamedTuple):
    text: str
    binds: Binds


class MathNotation(ABC):
    """Walks an expression, and brackets what binds too loosely. A subclass spells the pieces."""

    def print(self, node: ast.expr) -> MathPiece:
        match node:
            case ast.Constant(value=int() | float() as value):
                return self.number(value)
            case ast.Name(id=name):
                return self.name(name)
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self.print(operand)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return self.negated(self.within(operand, Binds.PRODUCT))
            case ast.BinOp(left=left, op=ast.Add() | ast.Sub() as op, right=right):
                added = self.added(self.within(right, Binds.PRODUCT), minus=isinstance(op, ast.Sub))
                return MathPiece(self.within(left) + added, Binds.SUM)
            case ast.BinOp(left=left, op=ast.Mult(), right=right):
                factors = self.within(left, Binds.PRODUCT), self.within(right, Binds.PRODUCT)
                return MathPiece(self.product(*factors), Binds.PRODUCT)
            case ast.BinOp(left=left, op=ast.Div(), right=right):
                return self.fraction(self.print(left), self.within(right))
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return MathPiece(self.power(self.within(left, Binds.ATOM), self.within(right)), Binds.POWER)
            case ast.Call(func=ast.Name(id=name), args=arguments):
                return self.call(name, [self.within(argument) for argument in arguments])
        return MathPiece(self.condition(node), Binds.CONDITION)

    def within(self, node: ast.expr, least: Binds = Binds.SUM) -> str:
        return self.placed(self.print(node), least)

    def placed(self, piece: MathPiece, least: Binds = Binds.SUM) -> str:
        return self.grouped(piece.text) if piece.binds >= least else self.bracketed(piece.text)

    def grouped(self, text: str) -> str:
        return text

    def condition(self, node: ast.expr) -> str:
        raise AssertionError(f"unchecked node {ast.dump(node)}")

    @abstractmethod
    def bracketed(self, text: str) -> str: ...
    @abstractmethod
    def number(self, value: float) -> MathPiece: ...
    @abstractmethod
    def name(self, name: str) -> MathPiece: ...
    @abstractmethod
    def negated(self, text: str) -> MathPiece: ...
    @abstractmethod
    def added(self, text: str, minus: bool) -> str: ...
    @abstractmethod
    def product(self, left: str, right: str) -> str: ...
    @abstractmethod
    def fraction(self, above: MathPiece, below: str) -> MathPiece: ...
    @abstractmethod
    def power(self, base: str, exponent: str) -> str: ...
    @abstractmethod
    def call(self, name: str, arguments: list[str]) -> MathPiece: ...


def equation(target: str, model: Formula) -> str:
    return f"{symbol(target)} = {' '.join(summands(model))}"


def summands(model: Formula) -> list[str]:
    """Return the formula cut before each outermost + and -, where a line may be broken."""
    latex = _Latex({name: model.printed(name) for name in model.coefficients})
    node, later = model.expression.tree, list[str]()
    while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        added = latex.added(latex.within(node.right, Binds.PRODUCT), minus=isinstance(node.op, ast.Sub))
        node, later = node.left, [added.lstrip(), *later]
    return [latex.within(node), *later]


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


def _number(text: str) -> MathPiece:
    mantissa, _, exponent = text.partition("e")
    if exponent:
        return MathPiece(f"{mantissa} \\cdot 10^{{{int(exponent)}}}", Binds.PRODUCT)
    return MathPiece(text, Binds.PRODUCT if text.startswith("-") else Binds.ATOM)


class _Latex(MathNotation):
    """A text that starts with a minus sign is a negated product or a sum, never anything tighter."""

    def __init__(self, numbers: Mapping[str, str]) -> None:
        self.numbers = numbers

    def bracketed(self, text: str) -> str:
        return f"\\left({text}\\right)"

    def number(self, value: float) -> MathPiece:
        return _number(repr(float(value)).removesuffix(".0"))

    def name(self, name: str) -> MathPiece:
        return _number(self.numbers[name]) if name in self.numbers else MathPiece(symbol(name), Binds.ATOM)

    def negated(self, text: str) -> MathPiece:
        return MathPiece(text[1:] if text.startswith("-") else f"-{text}", Binds.PRODUCT)

    def added(self, text: str, minus: bool) -> str:
        sign = "-" if minus != text.startswith("-") else "+"
        return f" {sign} {text.removeprefix('-')}"

    def product(self, left: str, right: str) -> str:
        return f"{left} \\cdot {self.bracketed(right) if right.startswith('-') else right}"

    def fraction(self, above: MathPiece, below: str) -> MathPiece:
        if above.binds == Binds.PRODUCT and above.text.startswith("-"):
            return MathPiece(f"-\\frac{{{above.text[1:]}}}{{{below}}}", Binds.PRODUCT)
        return MathPiece(f"\\frac{{{self.placed(above)}}}{{{below}}}", Binds.POWER)

    def power(self, base: str, exponent: str) -> str:
        return f"{base}^{{{exponent}}}"

    def call(self, name: str, arguments: list[str]) -> MathPiece:
        inside = ",\\ ".join(arguments)
        if name not in _ENCLOSURES:
            return MathPiece(
                _FUNCTIONS.get(name, f"\\mathrm{{{name}}}") + self.bracketed(inside), Binds.POWER
            )
        opening, closing = _ENCLOSURES[name]
        return MathPiece(opening + inside + closing, Binds.POWER if name == "sqrt" else Binds.ATOM)

    def condition(self, node: ast.expr) -> str:
        part = self.within
        match node:
            case ast.UnaryOp(operand=operand):
                return f"\\mathrm{{not}}\\ {part(operand)}"
            case ast.BoolOp(op=op, values=values):
                word = "and" if isinstance(op, ast.And) else "or"
                return f"\\ \\mathrm{{{word}}}\\ ".join(map(part, values))
            case ast.Compare(left=left, ops=ops, comparators=others):
                links = (f"{_RELATIONS[type(op)]} {part(each)}" for op, each in zip(ops, others, strict=True))
                return " ".join([part(left), *links])
            case ast.IfExp(test=test, body=body, orelse=orelse):
                return f"{part(body)}\\ \\mathrm{{if}}\\ {part(test)}\\ \\mathrm{{else}}\\ {part(orelse)}"
        return super().condition(node)
