"""A user's own rule for holes: its file, the names that it sees, and its working at one hole.

docs/study/own-rules.md explains the file. Its expressions are parsed as arithmetic, and never run as code.
"""

import ast
import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator

from orchestrator.base.errors import InputError, InvalidCase, suggestion
from orchestrator.base.toml import Line, Strict, Texts, about, check_format, read_toml, validated
from orchestrator.beams.member import Hole, Rods, Section, through_length
from orchestrator.beams.statics import SectionForces
from orchestrator.codes.equation import Equation, Step
from surrogates.support.derived import sources_of
from surrogates.support.expression import Expression
from surrogates.support.messages import SurrogateError

FORMAT = 1

# What a rule takes from the material or from a study's parameters, with the units.
CONSTANTS = {
    **dict.fromkeys(("f_mk", "f_vk", "f_t90k", "f_c90k", "f_t0k", "f_c0k", "E_x", "E_y", "G_xy"), "MPa"),
    **dict.fromkeys(("flange_depth", "flange_width", "web_thickness"), "mm"),
    "rho_k": "kg/m3",
    "V_k": "N",
}
RODS = ("rod_diameter", "rod_count", "rod_length", "rod_distance", "rod_angle")
_REINFORCEMENT = (*RODS, "panel_thickness", "panel_length", "panel_height", "cross_layers")
_SIZES = ("depth", "width", "hole_diameter", "hole_length", "hole_height", "corner_radius", "hole_offset")
_PARAMETERS = (*_SIZES, "hole_spacing", "moment_ratio", "normal_ratio", *_REINFORCEMENT, *CONSTANTS)
# These are no parameters of a study, so a rule may define them for itself.
_DISTANCES = {"clear_to_support": "l_A", "clear_to_end": "l_v"}
_AT_EDGES = ("shear_ratio_left", "shear_ratio_right", "moment_ratio_left", "moment_ratio_right")
NAMES = (*_PARAMETERS, "is_round", *_DISTANCES, *_AT_EDGES)

_NO_NEIGHBOUR = 1e6  # mm: the hole_spacing of a single hole
_LEAST_SHEAR = 1e-12  # of the other forces at the hole


class RuleFault(InvalidCase):
    """A rule file cannot be applied to a case. The message names the file and the key."""


def _number_as_text(entry: Any) -> Any:
    return repr(entry) if type(entry) in (int, float) else entry


_Arithmetic = Annotated[str, BeforeValidator(_number_as_text)]
RuleEntries = Annotated[
    list[Any], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
]


class _RuleKeys(Strict):
    format: Literal[1] = 1
    name: str
    source: Line
    resistance: _Arithmetic
    limits: Texts = []
    symbols: dict[str, _Arithmetic] = {}


class Applied(NamedTuple):
    """A rule at one hole. Without a `resistance` in N, `lack` says why."""

    resistance: float | None
    lack: str
    broken: list[str]  # the limits that are not met, or that cannot be computed
    without_span: list[str]  # the limits on a distance that is not known
    steps: list[Step]


@dataclass(frozen=True)
class OwnRule:
    """`equations` are by their keys in the file: the symbols in the order of their use, and then the rest."""

    name: str
    source: str
    origin: str  # what messages call its file
    text: str
    equations: Mapping[str, Equation]
    reads: Mapping[str, set[str]]  # the NAMES behind the resistance and behind each limit, by key

    @property
    def names(self) -> set[str]:
        return set().union(*self.reads.values())

    @property
    def ignores_reinforcement(self) -> bool:
        return self.names.isdisjoint(_REINFORCEMENT)

    def apply(self, given: Mapping[str, float]) -> Applied:
        """Raise RuleFault if a constant is missing, or if there is no resistance inside the limits."""
        self._refuse_missing_constants(given)
        values = dict.fromkeys(NAMES, math.nan) | dict(given)
        steps, broken, without_span = [], [], []
        for key, equation in self.equations.items():
            # Only the branch of an `if` that is taken needs to have a value.
            value = float(equation.expression.evaluate(values))
            values[equation.symbol] = value if math.isfinite(value) else math.nan
            if math.isfinite(value):
                names = sorted(equation.expression.names)
                inputs = {name: values[name] for name in names if not math.isnan(values[name])}
                steps.append(Step(equation, equation.symbol, inputs, value, ""))
            if not key.startswith("limits") or value == 1:
                continue
            if value == 0:
                broken.append(equation.text)
            elif self.reads[key].difference(given).intersection(_DISTANCES):
                without_span.append(equation.text)
            else:
                broken.append(f"{equation.text} (it cannot be computed)")
        lack = self._lack(values, given, bool(broken))
        return Applied(None if lack else values["resistance"], lack, broken, without_span, steps)

    def _refuse_missing_constants(self, given: Collection[str]) -> None:
        for key, equation in self.equations.items():
            names = equation.expression.names
            if missing := [name for name in CONSTANTS if name in names and name not in given]:
                raise RuleFault(
                    f"{self.origin}: '{key}' reads {', '.join(missing)}, which the material lacks. "
                    "Give a value, or choose another material"
                )

    def _lack(self, values: Mapping[str, float], given: Mapping[str, float], is_outside: bool) -> str:
        """Say why there is no resistance, or return "" if there is one."""
        resistance, place = values["resistance"], f"{self.origin}: 'resistance'"
        if resistance > 0:
            return ""
        unknown = sorted(self.reads["resistance"].difference(given))
        if unknown and math.isnan(resistance):
            kind = "a round hole" if unknown == ["hole_diameter"] else "a beam with a span"
            return f"{place} reads {', '.join(unknown)}, which only {kind} has"
        fault = f"{place} is {resistance:g} N, but must be positive"
        if math.isnan(resistance):
            fault = f"{place} has no finite value"
            if keys := [key for key, each in self.equations.items() if math.isnan(values[each.symbol])][:-1]:
                fault += f", nor has '{keys[0]}'"
        if is_outside:  # The rule does not claim to hold there.
            return fault
        read = ", ".join(
            f"{name} = {given[name]:g}" for name in sorted(self.reads["resistance"]) if name in given
        )
        raise RuleFault(
            f"{fault} ({read or 'in every case'}). Correct it, or add a limit that leaves this hole out"
        )


def reference_shear(section: Section, forces: Sequence[SectionForces]) -> float:
    """Return the size of V at the hole's centre, in N. `forces` are at its left edge, centre and right edge.

    Where V is 0 it is taken as vanishingly small, so a rule with moment_ratio gives its limit for M alone.
    """
    largest = max(max(abs(each.N), abs(each.V), abs(each.M) / section.depth) for each in forces)
    return max(abs(forces[1].V), _LEAST_SHEAR * largest)


def hole_values(
    section: Section, hole: Hole, forces: Sequence[SectionForces], distances: Mapping[str, float]
) -> dict[str, float]:
    """Return those of NAMES that a hole has. `distances` are the known ones of l_A, l_v and l_z."""
    size, (left, centre, right) = hole.untrimmed or hole, forces
    shear = reference_shear(section, forces) or 1.0
    rods = next((each for each in hole.rods if each.diagonal == "tension"), Rods(0, 0, 0, 0, angle=0))
    values = {
        "depth": section.depth,
        "width": section.width,
        "cross_layers": section.cross_layers,
        "hole_length": size.length,
        "hole_height": size.height,
        "corner_radius": size.radius,
        "hole_offset": size.offset,
        "hole_spacing": distances.get("l_z", _NO_NEIGHBOUR),
        "is_round": float(size.is_round),
        "rod_diameter": rods.diameter,
        "rod_count": rods.count,
        "rod_length": through_length(rods, section.depth) if rods.length is None else rods.length,
        "rod_distance": rods.distance,
        "rod_angle": rods.angle,
        "normal_ratio": centre.N / shear,
        "moment_ratio": abs(centre.M) / (shear * section.depth),
    }
    for side, at_edge in (("left", left), ("right", right)):
        values[f"shear_ratio_{side}"] = abs(at_edge.V) / shear
        values[f"moment_ratio_{side}"] = abs(at_edge.M) / (shear * section.depth)
    for part in ("thickness", "length", "height"):
        values[f"panel_{part}"] = getattr(hole.panels, part) if hole.panels else 0.0
    if size.is_round:
        values["hole_diameter"] = size.height
    return values | {name: distances[symbol] for name, symbol in _DISTANCES.items() if symbol in distances}


def read_rules(
    entries: Sequence[Any], beside: Callable[[str], Path], taken: Collection[str]
) -> list[OwnRule]:
    """Read the entries of `rules`: names of files, or tables with their keys. `taken` are other methods."""
    rules: list[OwnRule] = []
    for number, entry in enumerate(entries, 1):
        if isinstance(entry, str):
            origin, (tables, text) = entry, read_toml(beside(entry))
        elif isinstance(entry, dict):
            origin, tables, text = f"rules.{number}", entry, ""
        else:
            raise InputError(f"""'rules.{number}' must be the name of a file, such as "draft.toml".""")
        with about(origin):
            check_format(tables, FORMAT)
            keys = validated(_RuleKeys, tables)
            _check_name(keys.name, [*taken, *(rule.name for rule in rules)])
            rules.append(_rule(keys, origin, text))
    return rules


def _check_name(name: str, taken: Collection[str]) -> None:
    if not name.isidentifier():
        raise InputError(f"'name': {name!r:.60} cannot name a column. Use letters, digits and underscores.")
    for other in taken:
        # The columns of a fractile or of one hole have these endings.
        if re.fullmatch(rf"{re.escape(other)}(_p\d[\d_]*|_hole\d+)?", name, re.IGNORECASE):
            raise InputError(f"'name': '{name}' is taken by the rule or criterion {other}. Choose another.")


def _rule(keys: _RuleKeys, origin: str, text: str) -> OwnRule:
    known = [*NAMES, *keys.symbols]
    symbols = {}
    for name, entry in keys.symbols.items():
        _check_symbol(name)
        symbols[name] = _expression(entry, f"symbols.{name}", known)
    results = {f"limits.{n}": _limit(entry, f"limits.{n}", known) for n, entry in enumerate(keys.limits, 1)}
    results["resistance"] = _expression(keys.resistance, "resistance", known)
    behind = {key: set(sources_of(symbols, each.names)) for key, each in results.items()}

    source, equations = f"Your rule: {keys.source}", {}
    for name in _in_order(symbols):
        if any(name in names for names in behind.values()):
            equations[f"symbols.{name}"] = Equation(name, symbols[name].text, "", "Symbol", source, own=True)
    for key, each in results.items():
        unit, meaning = ("N", "Characteristic resistance") if key == "resistance" else ("", "Limit")
        equations[key] = Equation(key, each.text, unit, meaning, source, own=True)
    reads = {key: names.difference(symbols) for key, names in behind.items()}
    return OwnRule(keys.name, keys.source, origin, text, equations, reads)


def _check_symbol(name: str) -> None:
    if not name.isidentifier():
        raise InputError(f"'symbols': {name!r:.60} cannot be a symbol. Use letters, digits and underscores.")
    if name in _RuleKeys.model_fields:
        raise InputError(f"'symbols.{name}' is a key of the rule itself. Move it above [symbols].")
    if name in (*_PARAMETERS, "pi"):
        raise InputError(f"'symbols.{name}': a rule already knows {name}. Choose another name.")


def _expression(text: str, key: str, known: Collection[str]) -> Expression:
    try:
        found = Expression(text.strip().removeprefix("="))
    except SurrogateError as error:
        raise InputError(f"'{key}': {error}") from None
    for name in sorted(found.names.difference(known)):
        raise InputError(f"'{key}' reads '{name}', which is not defined. {suggestion(name, known)}")
    if found.text_names:
        raise InputError(f"'{key}' compares {min(found.text_names)} with text, but a rule has only numbers.")
    return found


def _limit(text: str, key: str, known: Collection[str]) -> Expression:
    found = _expression(text, key, known)
    if not _is_condition(found.tree):
        raise InputError(f"""'{key}' must be a condition, such as "hole_height <= 0.35 * depth".""")
    return found


def _is_condition(node: ast.expr) -> bool:
    if isinstance(node, ast.IfExp):
        return _is_condition(node.body) and _is_condition(node.orelse)
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not)
    return isinstance(node, ast.Compare | ast.BoolOp | ast.Name)


def _in_order(symbols: Mapping[str, Expression]) -> list[str]:
    needs = {name: sorted(each.names & symbols.keys()) for name, each in symbols.items()}
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        circle = error.args[1]
        raise InputError(f"'symbols.{circle[0]}' is defined in a circle: {' -> '.join(circle)}.") from None
