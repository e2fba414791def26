"""An equation as MathML, in symbols or in numbers. Browsers set it without scripts or a network."""

import ast
from collections.abc import Mapping

from markupsafe import Markup

from orchestrator.codes.equation import Step
from surrogates.exports.maths import GREEK, Binds, MathNotation, MathPiece

_LETTERS = {name: letter for letter, name in GREEK.items()}
_MINUS, _TIMES = "<mo>\N{MINUS SIGN}</mo>", "<mo>\N{MIDDLE DOT}</mo>"
_ROOT = "<mtext>\N{SQUARE ROOT}</mtext>"
_RELATIONS = {ast.Lt: "&lt;", ast.LtE: "≤", ast.Gt: "&gt;", ast.GtE: "≥", ast.Eq: "=", ast.NotEq: "≠"}
_ROUND_OFF = 1e-4  # In our own equations, a smaller number is 0.


def math(content: str) -> Markup:
    return Markup(f'<math displaystyle="true">{content}</math>')


def symbol(name: str) -> str:
    head, _, index = name.partition("_")
    if len(head) > 1 and head not in _LETTERS:
        return f"<mtext>{name}</mtext>"
    letter = f"<mi>{_LETTERS.get(head, head)}</mi>"
    return f"<msub>{letter}<mtext>{_LETTERS.get(index, index)}</mtext></msub>" if index else letter


def number(value: float) -> str:
    return _number(value).text


def result(step: Step) -> str:
    return _MathML({}, step).number(step.value).text


def in_symbols(step: Step) -> str:
    return _MathML({}, step).print(step.equation.expression.tree).text


def in_numbers(step: Step) -> str:
    return _MathML(step.inputs, step).print(step.equation.expression.tree).text


def _number(value: float, least: float = _ROUND_OFF) -> MathPiece:
    """Five digits, and large numbers in millions or thousands of millions."""
    size = abs(value) if abs(value) > least else 0.0
    power = max((each for each in (6, 9) if size >= 10**each), default=0)
    if 0 < size < 1e-4 or size >= 1e14:
        power = int(f"{size:e}".partition("e")[2])
    scaled = size / 10**power
    text = f"<mn>{scaled:.0f}</mn>" if scaled >= 1e4 else f"<mn>{scaled:.5g}</mn>"
    if power:
        text += f"{_TIMES}<msup><mn>10</mn><mn>{power}</mn></msup>"
    if value < 0 and size:
        return MathPiece(f"<mrow>{_MINUS}{text}</mrow>", Binds.SUM)
    return MathPiece(f"<mrow>{text}</mrow>", Binds.PRODUCT if power else Binds.ATOM)


def _fenced(text: str, left: str = "(", right: str = ")") -> str:
    stretchy = "true" if "<mfrac>" in text else "false"
    left, right = (f'<mo stretchy="{stretchy}" lspace="0" rspace="0">{each}</mo>' for each in (left, right))
    return f"<mrow>{left}{text}{right}</mrow>"


class _MathML(MathNotation):
    """A name that has one of the `values` is printed as that number."""

    def __init__(self, values: Mapping[str, float], step: Step) -> None:
        self.values, self.own = values, step.equation.own

    def grouped(self, text: str) -> str:
        return f"<mrow>{text}</mrow>"

    def bracketed(self, text: str) -> str:
        return _fenced(text)

    def number(self, value: float) -> MathPiece:
        return _number(value, 0.0 if self.own else _ROUND_OFF)

    def name(self, name: str) -> MathPiece:
        return self.number(self.values[name]) if name in self.values else MathPiece(symbol(name), Binds.ATOM)

    def negated(self, text: str) -> MathPiece:
        return MathPiece(_MINUS + text, Binds.SUM)

    def added(self, text: str, minus: bool) -> str:
        return (_MINUS if minus else "<mo>+</mo>") + text

    def product(self, left: str, right: str) -> str:
        return left + _TIMES + right

    def fraction(self, above: MathPiece, below: str) -> MathPiece:
        return MathPiece(f"<mfrac>{self.placed(above)}{below}</mfrac>", Binds.POWER)

    def power(self, base: str, exponent: str) -> str:
        return f"<msup>{base}{exponent}</msup>"

    def call(self, name: str, arguments: list[str]) -> MathPiece:
        inside = "<mo>,</mo>".join(arguments)
        if name == "sqrt":
            # Without a maths font, the sign of <msqrt> does not grow, and seems to cover only a numerator.
            return MathPiece(_ROOT + _fenced(inside), Binds.POWER)
        if name == "abs":
            return MathPiece(_fenced(inside, "|", "|"), Binds.ATOM)
        if name == "radians" and not self.own:
            return MathPiece(inside + ("<mtext>\N{DEGREE SIGN}</mtext>" if self.values else ""), Binds.ATOM)
        return MathPiece(f"<mi>{name}</mi>" + _fenced(inside), Binds.POWER)

    def condition(self, node: ast.expr) -> str:
        def part(each: ast.expr) -> str:
            return self.print(each).text if isinstance(each, ast.Compare) else self.within(each)

        match node:
            case ast.UnaryOp(operand=operand):
                return _word("not") + self.within(operand)
            case ast.BoolOp(op=op, values=values):
                return _word("and" if isinstance(op, ast.And) else "or").join(map(part, values))
            case ast.Compare(left=left, ops=ops, comparators=others):
                signs = (f"<mo>{_RELATIONS[type(op)]}</mo>" for op in ops)
                links = (sign + self.within(each) for sign, each in zip(signs, others, strict=True))
                return self.within(left) + "".join(links)
            case ast.IfExp(test=test, body=body, orelse=orelse):
                return self.within(body) + _word("if") + part(test) + _word("else") + self.within(orelse)
        return super().condition(node)


def _word(word: str) -> str:
    return f"<mtext>&#160;{word}&#160;</mtext>"
