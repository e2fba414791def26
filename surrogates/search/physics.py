"""The physics that a user asks of a formula, and whether the rows agree with it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations

import numpy as np

from surrogates.data import Data, varying
from surrogates.search.domain import wrong_way
from surrogates.search.explore import Candidate, Search
from surrogates.search.library import Sweep
from surrogates.search.terms import Monomial, multiplied, with_factor
from surrogates.spec import FitSpec
from surrogates.support.messages import SurrogateError
from surrogates.support.units import Unit, parse_unit
from surrogates.training import score

MAX_GROUPS = 12
# Length, force and angle: so no group needs more than four columns.
_DIMENSIONS = 3
_TARGET_SCALES = 2

# Rows times the gain in log(error) is half of chi squared. This much is far beyond chance.
_CLEAR_GAIN = 8.0
# An effect below this share of the target is of no interest to a formula.
_SMALL = 0.02


@dataclass(frozen=True)
class Groups:
    """What a formula is built from: target = scale * f(variables), with one of the `scales`.

    `references` has the value by which each column is divided that needs one, in the column's own unit.
    """

    variables: list[Monomial]
    scales: list[Monomial] = field(default_factory=lambda: [Monomial()])
    references: dict[str, float] = field(default_factory=dict)


def dimensionless_groups(data: Data, spec: FitSpec, stated_units: Mapping[str, str]) -> Groups:
    units = _parsed_units([*data.inputs, spec.target], stated_units, spec.references)
    known = [name for name in data.inputs if name in units]
    dimensional = [name for name in known if any(units[name].powers)]
    # A pure number that has a reference value stands in the formula only with it.
    pure = [name for name in known if name not in dimensional and name not in spec.references]
    defined, is_complete = _defined_groups(dimensional, units, data)
    numbers = [_in_base_units(((name, 1),), units) for name in pure]
    formed = [*numbers, *defined]

    scales = []
    if is_complete and spec.target not in spec.references:
        scales = _target_scales(spec.target, dimensional, units, data.columns)
    # Without a scale the table lacks a constant of the law, such as a strength. Any input may then act by
    # its own size.
    references = _references(data, [*formed, *scales] if scales else numbers) | spec.references
    if not scales:
        scales = [Monomial(multiplier=references.setdefault(spec.target, 1.0))]
    variables = _simplest([*_referred(data.inputs, references), *formed], data)
    return Groups(variables, _likely_scales(scales, variables, data), references)


def _defined_groups(
    names: Sequence[str], units: Mapping[str, Unit], data: Data
) -> tuple[list[Monomial], bool]:
    """Return the groups that are defined in all rows, and whether they are a complete set.

    Two loads that both pass through zero have no ratio. Reference values must then stand in for it.
    """
    possible = [_in_base_units(powers, units) for powers in _smallest_groups(names, units)]
    defined = [each for group in possible for each in _oriented(group, data.columns)]
    return defined, len(_independent(defined, data.inputs)) == len(_independent(possible, data.inputs))


def _references(data: Data, groups: Sequence[Monomial]) -> dict[str, float]:
    """Return a reference value for each input that varies, but stands in none of the groups."""
    grouped = {name for group in groups for name, _ in group.powers}
    return {name: round_value(x) for name, x in varying(data).items() if name not in grouped}


def _referred(inputs: Sequence[str], references: Mapping[str, float]) -> list[Monomial]:
    names = [name for name in inputs if name in references]
    return [Monomial(((name, 1),), divisor=references[name], has_reference=True) for name in names]


def round_value(x: np.ndarray) -> float:
    """Return a value of one significant digit that is typical of the size of `x`."""
    sizes = np.abs(x)
    middle = math.sqrt(sizes.min() * sizes.max()) if sizes.min() > sizes.max() / 100 else sizes.max() / 2
    # The nudge keeps 150 mm and 0.15 m on the same side of the tie.
    return float(f"{middle * (1 - 1e-9):.1g}")


def _parsed_units(
    names: Sequence[str], stated: Mapping[str, str], references: Mapping[str, float]
) -> dict[str, Unit]:
    """Return the known units. A column with a reference value needs none."""
    texts = {name: stated.get(name) or ("-" if name.endswith("_ratio") else "") for name in names}
    if missing := [name for name in names if not texts[name] and name not in references]:
        raise SurrogateError(
            f"A dimensionless search needs the unit of {', '.join(missing)}. State it in the header, as in "
            f"'{missing[0]} [mm]', with --units {missing[0]}=mm, or under [units] in a study. "
            "Write - for a pure number."
        )
    units = {}
    for name, text in texts.items():
        if unit := parse_unit(text):
            units[name] = unit
        elif name not in references:
            raise SurrogateError(
                f"The unit '{text}' of {name} is not known. Groups are built from units of length, force "
                f"and angle, such as mm, kN, MPa and N/mm. For another unit, give {name} a value in "
                "'references'."
            )
    return units


def _smallest_groups(
    names: Sequence[str], units: Mapping[str, Unit]
) -> Iterator[tuple[tuple[str, int], ...]]:
    """Yield the powers of each group that has no smaller group within it. The first power is positive."""
    for count in range(2, _DIMENSIONS + 2):
        for chosen in combinations(names, count):
            dimensions = np.array([units[name].powers for name in chosen], dtype=float).T
            if np.linalg.matrix_rank(dimensions) != count - 1:
                continue
            direction = np.linalg.svd(dimensions)[2][-1]
            if np.abs(direction).min() < 1e-9:
                continue
            shares = [Fraction(each / direction[0]).limit_denominator(100) for each in direction]
            common = math.lcm(*(share.denominator for share in shares))
            yield tuple((name, int(share * common)) for name, share in zip(chosen, shares, strict=True))


def _in_base_units(powers: tuple[tuple[str, int], ...], units: Mapping[str, Unit]) -> Monomial:
    """Return the group with the factor that makes its value the same in any units."""
    return with_factor(powers, math.prod(units[name].size ** power for name, power in powers))


def _is_defined(group: Monomial, columns: Mapping[str, np.ndarray]) -> bool:
    """Tell whether every input that the group divides by keeps away from zero."""
    divisors = [columns[name] for name, power in group.powers if power < 0]
    return all(x.min() > 0 or x.max() < 0 for x in divisors)


def _oriented(group: Monomial, columns: Mapping[str, np.ndarray]) -> list[Monomial]:
    """Return the group or its inverse, whichever is defined and is the smaller; nothing if neither is."""
    defined = [each for each in (group, group.inverse()) if _is_defined(each, columns)]
    return sorted(defined, key=lambda each: round(np.median(np.abs(each.values(columns))), 9))[:1]


def _target_scales(
    target: str, dimensional: Sequence[str], units: Mapping[str, Unit], columns: Mapping[str, np.ndarray]
) -> list[Monomial]:
    """Return the simplest products of inputs that have the target's unit."""
    if not any(units[target].powers):
        return [with_factor((), 1 / units[target].size)]
    scales = []
    for (name, power), *others in _smallest_groups([target, *dimensional], units):
        if name == target and power == 1:
            group = _in_base_units(((target, 1), *others), units).inverse()
            scales.append(Monomial(group.powers[1:], group.multiplier, group.divisor))
    return [scale for scale in scales if _is_defined(scale, columns)]


def _simplest(groups: Sequence[Monomial], data: Data) -> list[Monomial]:
    """Return a full set of independent groups that vary, and then the simplest of the others."""
    columns = data.columns

    def spread(group: Monomial) -> float:
        values = group.values(columns)
        return round(float(values.std() / np.abs(values).mean()), 9)

    ranked = sorted(
        (g for g in groups if spread(g) > 0), key=lambda g: (len(g.powers), g.operations, spread(g))
    )
    if not ranked:
        raise SurrogateError(
            "No dimensionless group of the inputs varies from row to row. If the size of an input matters, "
            "give it a value in 'references'."
        )
    basis = _independent(ranked, data.inputs)
    kept = [*basis, *(group for group in ranked if group not in basis)][:MAX_GROUPS]
    return [group for group in groups if group in kept]


def _independent(groups: Sequence[Monomial], names: Sequence[str]) -> list[Monomial]:
    """Return the groups that are not products of powers of earlier ones."""
    basis: list[Monomial] = []
    for group in groups:
        exponents = [[dict(each.powers).get(name, 0) for name in names] for each in [*basis, group]]
        if np.linalg.matrix_rank(np.array(exponents)) > len(basis):
            basis.append(group)
    return basis


def _likely_scales(scales: Sequence[Monomial], variables: Sequence[Monomial], data: Data) -> list[Monomial]:
    """Return the scales that follow the target best, and the whole powers nearest to its power law."""
    columns = data.columns

    def misfit(scale: Monomial) -> float:
        values = scale.values(columns)
        if not data.one_signed or values.min() <= 0:
            left = data.y - values * (values @ data.y) / (values @ values)
            return round(float(np.linalg.norm(left) / np.linalg.norm(data.y)), 9)
        return round(float(np.log(np.abs(data.y) / values).std()), 9)

    best = sorted(scales, key=misfit)[:_TARGET_SCALES]
    if data.one_signed and best[0].powers and best[0].values(columns).min() > 0:
        nearest = _nearest_whole_powers(best[0], variables, data)
        if all(dict(nearest.powers) != dict(scale.powers) for scale in best):
            best.append(nearest)
    return best


def _nearest_whole_powers(scale: Monomial, variables: Sequence[Monomial], data: Data) -> Monomial:
    """Return the scale times whole powers of the groups, such as P L^3 / (E I) for a deflection."""
    columns = data.columns
    positive = [group for group in variables if len(group.powers) > 1 and group.values(columns).min() > 0]
    basis = _independent(sorted(positive, key=lambda group: group.operations), data.inputs)
    logarithms = np.column_stack([np.ones(len(data)), *(np.log(group.values(columns)) for group in basis)])
    slopes = np.linalg.lstsq(logarithms, np.log(np.abs(data.y) / scale.values(columns)))[0]
    counts = [round(slope) for slope in slopes[1:].clip(-4, 4)]
    return multiplied([(scale, 1), *zip(basis, counts, strict=True)])


def refuse_contradiction(
    search: Search, data: Data, sweeps: Sequence[Sweep], found: Mapping[int, Sequence[Candidate]]
) -> None:
    """Refuse if a free formula goes the wrong way, and fits clearly better than those `found`."""
    if not search.domain.directions:
        return
    free = _best(replace(search, domain=replace(search.domain, directions={})).run(data, sweeps))
    if free is None:
        return
    against = {
        name: wrong_way(free.expression, free.draft.values(), data, name, direction)
        for name, direction in search.domain.directions.items()
    }
    name = max(against, key=against.__getitem__)
    monotone = _best(found)
    gain = np.inf if monotone is None else np.log(_error(monotone, data) / _error(free, data))
    if against[name] > max(_SMALL, _error(free, data)) and data.distinct() * gain > _CLEAR_GAIN:
        key, verb = ("increasing", "falls") if search.domain.directions[name] > 0 else ("decreasing", "rises")
        raise SurrogateError(
            f"The data contradict '{key}' for {name}: in all or a part of its range, {search.target} {verb} "
            f"as {name} grows, by about {100 * against[name]:.0f} % on average. "
            f"Take {name} out of '{key}', or fit only the rows where it holds."
        )


def size_effect_warnings(
    data: Data, formula: Candidate, groups: Groups, units: Mapping[str, str]
) -> list[str]:
    """Warn if the errors follow the size of an input that the formula sees only in its groups."""
    if not data.one_signed:
        return []
    errors = formula.predict(data) / data.y - 1
    gains = {}
    for name, x in varying(data).items():
        unit = parse_unit(units.get(name, "-"))
        if name not in groups.references and unit and any(unit.powers) and x.min() > 0:
            # Only the part of the input that no group follows can show a size effect.
            sizes = _unexplained(np.log(x), data, groups)
            explained = sizes * (sizes @ errors) / (sizes @ sizes)
            if sizes.std() > 1e-6 and np.ptp(explained) > _SMALL:
                gains[name] = np.log(errors.std() / (errors - explained).std())
    if not gains or data.distinct() * max(gains.values()) < _CLEAR_GAIN:
        return []
    name = max(gains, key=lambda name: round(gains[name], 6))
    return [
        f"The errors follow the size of {name}, which the formula sees only in dimensionless groups. A "
        "constant of the law may be missing, such as a fracture energy. Add it as an input, or allow a size "
        f"effect with 'references', as in {name}={round_value(data.columns[name]):g}."
    ]


def corner_warnings(search: Search, data: Data, ranked: Sequence[Candidate], chosen: Candidate) -> list[str]:
    """Warn if formulas that fit the rows about equally well part in the corners of the range."""
    rivals = search.rivals_at_probes(ranked)
    if not rivals.size or not data.one_signed:
        return []
    # One wild rival says little, so the fifth that differs most is left out.
    differences = np.quantile(np.abs(rivals / chosen.at(search.domain.probes) - 1), 0.8, axis=0)
    largest = differences[np.isfinite(differences)].max(initial=0.0)
    if largest < max(2 * _SMALL, np.abs(chosen.predict(data) / data.y - 1).max()):
        return []
    return [
        "The rows do not settle the corners of the range: formulas that fit about equally well differ there "
        f"by {100 * largest:.0f} %. Add cases in the corners."
    ]


def _unexplained(x: np.ndarray, data: Data, groups: Groups) -> np.ndarray:
    values = [group.values(data.columns) for group in groups.variables]
    known = np.column_stack([np.ones(len(x)), *(np.log(each) for each in values if each.min() > 0)])
    return x - known @ np.linalg.lstsq(known, x)[0]


def _best(found: Mapping[int, Sequence[Candidate]]) -> Candidate | None:
    return min((leaders[0] for leaders in found.values()), key=lambda each: each.merit, default=None)


def _error(formula: Candidate, data: Data) -> float:
    """Return the RMS error as a share of the target's size; never quite zero."""
    rms = score(data.y, formula.predict(data), data.one_signed).rms
    return max(rms if data.one_signed else rms / np.abs(data.y).max(), 1e-12)
