"""The loads of a beam file: design loads as they are, and characteristic loads as load cases."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.alternatives import KINDS, PERMANENT, VARIABLE, case_names, refuse_too_many
from orchestrator.beams.inputs import in_table
from orchestrator.beams.member import Member
from orchestrator.beams.reader import read_load
from orchestrator.beams.statics import LineLoad, PointLoad, Statics
from orchestrator.check.combinations import DESIGN, Action, Combinations, LoadCase, PartialFactors
from orchestrator.check.input.schema import BeamFile
from orchestrator.codes.glulam.standards import k_mod

# The recommended psi_0 of EN 1990 and the usual duration, from secondary sources. Snow is below 1000 m.
RECOMMENDED = {
    "permanent": (1.0, "permanent"),
    "storage": (1.0, "long"),
    "imposed": (0.7, "medium"),
    "snow": (0.5, "short"),
    "wind": (0.6, "short"),
}
SPAN_BY_SPAN = ("storage", "imposed")
_MEAN_DENSITY = 1.1  # times rho_k, about as in the classes of EN 14080
_GRAVITY = 9.81


@dataclass(frozen=True)
class GivenLoad:
    """A load with its kind, which a design load does not have."""

    kind: str | None
    load: PointLoad | LineLoad
    is_self_weight: bool = False
    case: str = ""
    number: int = 0  # of its [[load]]

    @property
    def size(self) -> float:
        return self.load.size


def given_loads(file: BeamFile, member: Member) -> tuple[GivenLoad, ...]:
    without_kind = [number for number, table in enumerate(file.load, 1) if table.kind is None]
    if without_kind and file.is_characteristic:
        raise InvalidCase(
            f"'load.{without_kind[0]}' has no kind, so it is a design load, but other loads are "
            "characteristic. Give every load a kind, or none"
        )
    if "factors" in file.model_fields_set and not file.is_characteristic:
        raise InvalidCase("[factors] is given, but no load has a kind. Design loads are not combined")
    loads = []
    for number, table in enumerate(file.load, 1):
        with in_table("load", number):
            load = read_load(table.inputs(), member)
        loads.append(GivenLoad(table.kind, load, case=table.case or "", number=number))
    if file.self_weight:
        loads.append(_self_weight(file, member))
    elif loads and not any(table.size for table in file.load):
        raise InvalidCase("every load is zero")
    return tuple(loads)


def density(file: BeamFile) -> float:
    """Return the density for the self-weight, in kg/m3."""
    return file.density or _MEAN_DENSITY * (file.strengths.rho_k or file.of_class["rho_k"])


def _self_weight(file: BeamFile, member: Member) -> GivenLoad:
    weight = density(file) * _GRAVITY * file.depth * file.width * 1e-9
    if file.is_characteristic:
        return GivenLoad(PERMANENT, LineLoad(weight, member.left, member.right), is_self_weight=True)
    if any(table.size < 0 for table in file.load):
        raise InvalidCase(
            "self_weight is asked for beside a design load that acts upwards, so its factor is unknown. "
            "Give every load a kind, or add the weight as a load"
        )
    design = LineLoad(file.factors.gamma_G * weight, member.left, member.right)
    return GivenLoad(None, design, is_self_weight=True)


def need_combining(file: BeamFile) -> bool:
    """Design loads need it only if they have several cases."""
    return file.is_characteristic or len(case_names(table.case for table in file.load)) > 1


def combine(file: BeamFile, member: Member, loads: tuple[GivenLoad, ...]) -> Combinations:
    """Sort the loads into load cases. A load of zero is left out, so that it sets no k_mod."""
    cases: list[LoadCase] = []
    alternatives = {}
    for kind in (*KINDS, DESIGN):
        own = [given for given in loads if (given.kind or DESIGN) == kind]
        names = case_names(given.case for given in own)
        if not names or (kind in VARIABLE and not all(given.case for given in own)):
            names.append("")
        alternatives[kind] = names
        cases += _load_cases(kind, [given for given in own if given.size], member)
    refuse_too_many(math.prod(map(len, alternatives.values())))
    actions = {case.kind: _action(file, case.kind) for case in cases}
    gammas = PartialFactors(file.factors.gamma_G, file.factors.gamma_G_inf, file.factors.gamma_Q)
    return Combinations(cases, actions, gammas, alternatives)


def _load_cases(kind: str, loads: list[GivenLoad], member: Member) -> Iterator[LoadCase]:
    supports = member.statics.concentrated().supports
    groups = _groups(kind, loads)
    has_downward = any(given.size > 0 for given in loads)
    in_spans = [
        _by_span(group, member) if kind in SPAN_BY_SPAN else {"": [each.load for each in group]}
        for group in groups
    ]
    for span in in_spans[0] if groups else ():
        for group, by_span in zip(groups, in_spans, strict=True):
            first = group[0]
            is_optional = kind in VARIABLE and not first.case and len(groups) > 1
            optional = tuple(given.number for given in group) if is_optional else ()
            opposed = kind == PERMANENT and first.size < 0 and has_downward
            if by_span[span]:
                yield LoadCase(
                    kind, span, Statics(supports, tuple(by_span[span])), first.case, optional, opposed
                )


def _groups(kind: str, loads: list[GivenLoad]) -> list[list[GivenLoad]]:
    """Group the loads of one kind that always have the same factor.

    Variable loads without a case do so only if none can relieve another: in one place, and in one direction.
    """
    groups: dict[object, list[GivenLoad]] = {}
    for given in loads:
        key: object = given.case
        if kind == PERMANENT:
            key = (given.case, given.size > 0)
        elif kind in VARIABLE and not given.case:
            key = (given.load.start, given.load.end, given.size > 0)
        groups.setdefault(key, []).append(given)
    return list(groups.values())


def _action(file: BeamFile, kind: str) -> Action:
    if kind == DESIGN:
        duration: str = file.load_duration or PERMANENT
        return Action(1.0, duration, file.k_mod or k_mod(file.service_class, duration))
    own = getattr(file.factors, kind)
    psi_0, duration = RECOMMENDED[kind]
    if kind != PERMANENT:
        psi_0 = psi_0 if own.psi_0 is None else own.psi_0
        duration = own.duration or duration
    return Action(psi_0, duration, own.k_mod or file.k_mod or k_mod(file.service_class, duration))


def _by_span(loads: list[GivenLoad], member: Member) -> dict[str, list[PointLoad | LineLoad]]:
    """Cut the loads at the supports. A cantilever counts as a span."""
    supports = member.statics.positions
    spans = {f"span {number}": ends for number, ends in enumerate(pairwise(supports), 1)}
    spans |= {"left cantilever": (-math.inf, supports[0]), "right cantilever": (supports[-1], math.inf)}
    groups: dict[str, list[PointLoad | LineLoad]] = {name: [] for name in spans}
    for load in (given.load for given in loads):
        for name, (left, right) in spans.items():
            start, end = max(load.start, left), min(load.end, right)
            if isinstance(load, PointLoad) and start == end:
                groups[name].append(load)
                break  # One that stands on a support belongs to one span only.
            if isinstance(load, LineLoad) and start < end:
                groups[name].append(LineLoad(load.intensity, start, end))
    return groups
