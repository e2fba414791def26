"""Combinations of characteristic loads, by EN 1990 eq. 6.10, and the search for the worst of them.

A combination is a factor on each load case. An effect, such as V at one place, is an array with its value in
each load case. The patterns of loaded spans are never listed, because their number doubles with every span:
for a given effect, the worst pattern loads exactly those spans that make it larger. The same holds for the
variable loads that may be absent one by one.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations as subsets
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from orchestrator.beams.alternatives import PERMANENT, VARIABLE
from orchestrator.beams.statics import LineLoad, PointLoad, Statics

DESIGN = "design"  # stands for the kind of design loads, whose factor is 1
SOURCE = "EN 1990 eq. 6.10, secondary sources"
WITHOUT = "without load"
_ROUNDING = 1e-9


class Action(NamedTuple):
    """What holds for all loads of one kind."""

    psi_0: float
    duration: str
    k_mod: float


class PartialFactors(NamedTuple):
    """On the permanent loads where they harm, on them where they help, and on the variable loads."""

    gamma_G: float
    gamma_G_inf: float
    gamma_Q: float


class LoadCase(NamedTuple):
    """Loads of one kind that always act together."""

    kind: str
    span: str  # names their span, if they act or not span by span
    statics: Statics
    case: str = ""  # as the beam file names it
    optional: tuple[int, ...] = ()  # their numbers, if they may be absent while the rest of their kind acts
    opposed: bool = False  # whether they are permanent and act upwards, against others

    @property
    def loads(self) -> list[PointLoad | LineLoad]:
        return [*self.statics.points, *self.statics.lines]


@dataclass(frozen=True)
class Combination:
    """`factors` are those on the load cases, and `statics` carries the design loads."""

    name: str
    factors: tuple[float, ...]
    k_mod: float = field(compare=False)
    statics: Statics = field(compare=False)


class CaseForces(NamedTuple):
    """The effects at one place: V just left and just right of it, and M."""

    V_left: NDArray
    V_right: NDArray
    M: NDArray


def kind_factors(actions: Mapping[str, Action], gammas: PartialFactors) -> Iterator[dict[str, float]]:
    """Yield the factor on each kind of load: every variable action leads in turn, and any may be absent."""
    variable = [kind for kind in actions if kind in VARIABLE]
    for gamma_G in (gammas.gamma_G, gammas.gamma_G_inf):
        yield {PERMANENT: gamma_G}
    for count in range(1, len(variable) + 1):
        for present in subsets(variable, count):
            accompanying = {kind: gammas.gamma_Q * actions[kind].psi_0 for kind in present}
            for leading in present:
                for gamma_G in (gammas.gamma_G, gammas.gamma_G_inf):
                    yield {PERMANENT: gamma_G, **accompanying, leading: gammas.gamma_Q}


@dataclass
class Combinations:
    """All combinations of one beam's load cases. `actions` has the kinds of load that the beam carries."""

    cases: list[LoadCase]
    actions: dict[str, Action]
    gammas: PartialFactors
    alternatives: dict[str, list[str]]  # for each kind, the cases of which one acts at a time
    _known: dict[tuple[float, ...], Combination] = field(default_factory=dict, repr=False)

    @cached_property
    def _rows(self) -> NDArray:
        """The factors of every combination in which all spans are loaded, one in each row."""
        rows = []
        for factors in kind_factors(self.actions, self.gammas):
            for chosen, upwards in product(self._choices, (self.gammas.gamma_G_inf, self.gammas.gamma_G)):
                row = []
                for case in self.cases:
                    factor = upwards if case.opposed else (factors | {DESIGN: 1.0}).get(case.kind, 0.0)
                    row.append(factor if case.case in ("", chosen[case.kind]) else 0.0)
                rows.append(tuple(row))
        return np.array(list(dict.fromkeys(rows)))

    @cached_property
    def _choices(self) -> list[dict[str, str]]:
        """Every choice of one case for each kind. "" stands for the loads without a case alone."""
        names = [self.alternatives[kind] for kind in self.actions]
        return [dict(zip(self.actions, chosen, strict=True)) for chosen in product(*names)]

    @cached_property
    def _k_mods(self) -> NDArray:
        return np.array([self._k_mod(row) for row in self._rows.tolist()])

    @cached_property
    def _always_on(self) -> NDArray:
        return np.array([not (case.span or case.optional) for case in self.cases])

    @cached_property
    def _not_by_span(self) -> NDArray:
        return np.array([not case.span for case in self.cases])

    @cached_property
    def reactions(self) -> NDArray:
        """The effects at the supports, one in each row."""
        return np.array([case.statics.reactions for case in self.cases]).T

    def forces(self, x: float) -> CaseForces:
        sides = [case.statics.sides(x) for case in self.cases]
        return CaseForces(*np.array([(left.V, right.V, left.M) for left, right in sides]).T)

    def bounds(self, effects: NDArray) -> tuple[NDArray, NDArray]:
        """Return the least and the largest design value of each effect. There is an effect in each row."""
        return -self._values(-effects).max(axis=1), self._values(effects).max(axis=1)

    def worst(self, effects: NDArray, over_k_mod: bool) -> Combination:
        """Return the combination in which one of the effects is largest: as it is, or divided by k_mod."""
        values = self._values(effects) / self._k_mods if over_k_mod else self._values(effects)
        effect, row = np.unravel_index(values.argmax(), values.shape)
        return self._combination(effects[effect], int(row))

    def nearly_worst(self, effects: NDArray, share: float) -> list[Combination]:
        """Return the combinations in which an effect over k_mod is more than this share of the largest."""
        values = self._values(effects) / self._k_mods
        near = np.argwhere(values > share * values.max())
        return list(dict.fromkeys(self._combination(effects[effect], row) for effect, row in near))

    def every(self, most: int) -> list[Combination]:
        """Return all combinations with a load, in every pattern; or none, if there could be over `most`."""
        choices = [(1.0,) if always else (1.0, -1.0) for always in self._always_on]
        if len(self._rows) * 2 ** int(np.sum(~self._always_on)) > most:
            return []
        patterns = product(product(*choices), range(len(self._rows)))
        found = dict.fromkeys(self._combination(np.array(signs), row) for signs, row in patterns)
        return [each for each in found if any(each.factors)]

    def _values(self, effects: NDArray) -> NDArray:
        """Return the value of each effect in each row of factors, with the worst pattern."""
        return np.where(self._acting(effects), effects, 0.0) @ self._rows.T

    def _acting(self, effects: NDArray) -> NDArray:
        """A span is loaded only if that harms. An optional load is left off only if it helps."""
        helps = effects < -_ROUNDING * np.abs(effects).max(axis=-1, keepdims=True)
        return np.asarray(self._always_on | (effects > 0) | (self._not_by_span & ~helps))

    def _combination(self, effect: NDArray, row: int) -> Combination:
        factors = tuple(np.where(self._acting(effect), self._rows[row], 0.0).tolist())
        if factors not in self._known:
            loads = [
                load.times(factor)
                for case, factor in zip(self.cases, factors, strict=True)
                for load in case.loads
                if factor
            ]
            statics = Statics(self.cases[0].statics.supports, tuple(loads))
            self._known[factors] = Combination(self._name(factors), factors, self._k_mod(factors), statics)
        return self._known[factors]

    def _k_mod(self, factors: Sequence[float]) -> float:
        """The shortest action that is present has the largest k_mod."""
        present = [self.actions[case.kind].k_mod for case, on in zip(self.cases, factors, strict=True) if on]
        return max(present, default=min(action.k_mod for action in self.actions.values()))

    def _name(self, factors: Sequence[float]) -> str:
        """Return a text such as "1.35 permanent + 1.5 imposed (span 1, span 3) + 0.75 snow"."""
        terms = []
        for kind in self.actions:
            own = [(case, on) for case, on in zip(self.cases, factors, strict=True) if case.kind == kind]
            if any(factor for _, factor in own):
                terms.append(_term(kind, own))
        return " + ".join(terms) or "no load"


def _term(kind: str, own: list[tuple[LoadCase, float]]) -> str:
    """Name what acts of one kind, such as '1.5 wind "from the west" (without load 4)'."""
    acting = [case for case, factor in own if factor]
    chosen = max(case.case for case in acting)
    name = f'{kind} "{chosen}"' if chosen else kind
    if kind == DESIGN:
        return f'case "{chosen}"' if chosen else "the loads without a case"
    factors = {case.opposed: round(factor, 4) for case, factor in own if factor}
    if len(set(factors.values())) > 1:
        return f"{factors[False]} {name} downwards + {factors[True]} {name} upwards"
    absent = [case for case, factor in own if not factor and case.case in ("", chosen)]
    return f"{max(factors.values())} {name}{_pattern(acting, absent)}"


def _pattern(acting: list[LoadCase], absent: list[LoadCase]) -> str:
    """Name the loaded spans unless all are, and the loads that are left off in them."""
    spans = list(dict.fromkeys(case.span for case in acting))
    details = list(spans) if any(case.span not in spans for case in absent) else []
    for case in absent:
        if case.span in spans:
            place = f" in {case.span}" if case.span else ""
            details += [f"{WITHOUT} {number}{place}" for number in case.optional]
    return f" ({', '.join(details)})" if details else ""
