"""Renders a Jinja template into a CalculiX deck."""

import math
import re
from collections.abc import Callable
from functools import lru_cache
from importlib import resources
from types import BuiltinFunctionType, FunctionType
from typing import Any

import numpy as np
from jinja2 import BaseLoader, DictLoader, StrictUndefined, Template, TemplateError, nodes, pass_context
from jinja2.runtime import Context, Macro
from jinja2.sandbox import SandboxedEnvironment

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck import template_numbers
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.misread import check_cards
from orchestrator.ccx.deck.template_numbers import NumberWatch

# Templates by file name; the first is the deck, and it may include or extend the others.
Templates = tuple[tuple[str, str], ...]

_ANGLES = ("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "radians", "degrees", "pi")
MATHS = {name: getattr(math, name) for name in (*_ANGLES, "sqrt", "exp", "log")}
MATHS |= {"floor": template_numbers.floor, "ceil": template_numbers.ceil}
MATHS |= {"abs": abs, "min": min, "max": max}
_PURE = frozenset(MATHS.values())
_NUMBER_TESTS = ("even", "odd", "divisibleby", "eq", "equalto", "ne", "lt", "le", "gt", "ge", "in")
_ENDS_IN_TAG = re.compile(r"^.*(?<![-+])(?=[%#]\}$)", re.MULTILINE)
_ONLY_TAGS = re.compile(r"\s*(\{%((?!%\}).)*(%\}|$)\s*|\{#((?!#\}).)*(#\}|$)\s*)+")


def shipped_templates(name: str) -> Templates:
    """Return the template `name` and the skeleton that it extends."""
    folder = resources.files("orchestrator.templates")
    return tuple((each, (folder / each).read_text(encoding="utf-8")) for each in (name, "beam.inp.j2"))


def card_value(value: Any) -> Any:
    """Format one value for a deck. CalculiX reads 20 characters of a field and silently drops the rest."""
    if type(value) is int:  # most of a mesh
        return value
    if isinstance(value, float | np.floating):
        if "." in (text := f"{value:.13g}"):
            return text
        if not math.isfinite(value):
            raise SolveError(f"the template would write the number {value}")
        return _with_point(text)
    if value is None:
        raise SolveError("the template would write an empty value, which CalculiX reads as 0")
    return value


def exact_value(value: Any) -> Any:
    """Like `card_value`, but with all the digits that fit."""
    if type(value) is int or type(value) is str:
        return value
    return _exact(value + 0.0) if isinstance(value, float) and math.isfinite(value) else card_value(value)


@lru_cache(maxsize=4096)  # A regular mesh repeats its coordinates.
def _exact(value: float) -> str:
    text, digits = _with_point(repr(float(value))), 16
    while len(text) > 20:
        text, digits = f"{value:.{digits - 1}e}".replace("e-0", "e-").replace("e+", "e"), digits - 1
    return text


def _with_point(text: str) -> str:
    if "." in text:
        return text
    digits, e, exponent = text.partition("e")
    return f"{digits}.{e}{exponent}"


def render(templates: Templates, variables: dict[str, Any]) -> str:
    """Return a beam's deck. One from a template of the user's is checked for what CalculiX would misread."""
    try:
        text = _compiled(templates).render(variables)
    except (TemplateError, ArithmeticError, TypeError, ValueError) as error:
        raise SolveError(f"template {templates[0][0]}: {error}") from error
    if not is_shipped(templates):
        check_cards(Deck(text))
    return text


class DeckEnvironment(SandboxedEnvironment):
    """Jinja's sandbox, with the numbers of `template_numbers`. Set `watch` anew to get a case's notes."""

    intercepted_binops = frozenset({"**", "//", "%"})
    watch: NumberWatch

    def compile(self, source: Any, name: Any = None, filename: Any = None, *args: Any, **named: Any) -> Any:
        """Let comparisons see each number as the table shows it."""
        tree = self.parse(source, name, filename) if isinstance(source, str) else source
        sides: list[Any] = list(tree.find_all((nodes.Compare, nodes.Operand)))
        for side in sides:
            side.expr = self._as_shown(side.expr)
        for test in list(tree.find_all(nodes.Test)):
            if test.name in _NUMBER_TESTS:
                test.node = self._as_shown(test.node)
        return super().compile(tree, name, filename, *args, **named)

    def _as_shown(self, value: nodes.Expr) -> nodes.Filter:
        return nodes.Filter(value, "as_shown", [], [], None, None, lineno=value.lineno, environment=self)

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if operator == "%" and isinstance(left, str):
            return self.watch.percent_format(left, right)
        if operator != "**":
            times, remainder = template_numbers.divide(left, right)
            return times if operator == "//" else remainder
        # Whole numbers have no limit in Python, so 9**9**9 would compute for hours.
        if isinstance(left, int) and isinstance(right, int) and left.bit_length() * right > 1000:
            return float(left) ** right
        return left**right

    def preprocess(self, source: str, name: str | None = None, filename: str | None = None) -> str:
        """Keep the line break after a tag that follows data, or two lines of the deck would become one."""
        if "%}\n" in source or "#}\n" in source:
            return _ENDS_IN_TAG.sub(_keep_line_break, source)
        return source

    def call(self, context: Context, function: Any, /, *args: Any, **named: Any) -> Any:
        """A mesh made in a template calls macros and mathematics for each node, so those skip the checks."""
        if type(function) is Macro or (
            type(function) in (BuiltinFunctionType, FunctionType) and function in _PURE
        ):
            return function(*args, **{key: each for key, each in named.items() if key[0] != "_"})
        result = super().call(context, function, *args, **named)
        if isinstance(result, str) and getattr(function, "__name__", "") == "format":
            self.watch.compare(result, [*args, *named.values()])
        return result


def _keep_line_break(line: re.Match[str]) -> str:
    if _ONLY_TAGS.fullmatch(line[0]):
        return line[0]
    return line[0] + "+"


@pass_context
def _int_filter(context: Any, value: Any, default: int | None = None, base: int = 10) -> int:
    return context.environment.watch.to_int(value, default, base)


@pass_context
def _format_filter(context: Any, pattern: Any, *values: Any, **named: Any) -> str:
    return context.environment.watch.percent_format(str(pattern), named or values)


def environment(loader: BaseLoader, finalize: Callable[[Any], Any] = card_value) -> DeckEnvironment:
    jinja = DeckEnvironment(
        loader=loader,
        undefined=StrictUndefined,
        finalize=finalize,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    jinja.watch = NumberWatch({})
    jinja.filters |= {
        "int": _int_filter,
        "float": template_numbers.to_float,
        "round": template_numbers.rounded,
        "format": _format_filter,
        "as_shown": template_numbers.as_shown,
    }
    return jinja


@lru_cache(maxsize=8)
def _compiled(templates: Templates) -> Template:
    jinja = environment(DictLoader(dict(templates)))
    jinja.globals |= MATHS
    return jinja.get_template(templates[0][0])


@lru_cache(maxsize=8)
def is_shipped(templates: Templates) -> bool:
    name = templates[0][0]
    path = resources.files("orchestrator.templates") / name
    return path.is_file() and templates == shipped_templates(name)
