"""One whole search of one set of rows: the best formula of each length, with simple exponents and factors."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations

import numpy as np

from surrogates.data import Data
from surrogates.formula.least_squares import least_worst, refine
from surrogates.formula.problem import FitProblem
from surrogates.search.beam_search import BeamSearch
from surrogates.search.domain import Columns, Domain, broken_direction
from surrogates.search.library import Sweep, TermCatalogue, TermLibrary
from surrogates.search.shapes import EXACT, PLAIN_EXPONENTS, Draft, Family, Part, drafted
from surrogates.search.terms import Monomial
from surrogates.spec import Loss
from surrogates.support.expression import Expression
from surrogates.support.limits import significant
from surrogates.support.messages import SurrogateError

# The rows of a large table on which shapes are compared, and on which the best of each length are fitted.
SEARCH_ROWS, FITTING_ROWS = 400, 2000
_BRACKET_POWERS = (1.0, -1.0, -1 / 2, -1 / 3, -1 / 4)
# In merit, which is a logarithm of the error: how far behind a family is given up, and a rival may be.
_HOPELESS, _CLOSE = 0.5, 0.2
_FINALISTS, _REWEIGHTINGS = 40, 30

_MOST_DIGITS = 4


@dataclass(frozen=True)
class Candidate:
    """A formula, with the error and the merit of the quick fit that ranked it."""

    draft: Draft
    error: float
    merit: float

    @cached_property
    def expression(self) -> Expression:
        return Expression(self.draft.text())

    def at(self, columns: Columns) -> np.ndarray:
        rows = len(next(iter(columns.values())))
        return np.broadcast_to(self.expression.evaluate({**columns, **self.draft.values()}), rows)

    def predict(self, data: Data) -> np.ndarray:
        return self.at(data.columns)


@dataclass(frozen=True)
class Search:
    """Search for `target` = scale * f(terms), with one of the `scales` and at most `longest` coefficients."""

    target: str
    catalogue: TermCatalogue
    scales: Sequence[Monomial]
    domain: Domain
    loss: Loss
    longest: int
    bracket_powers: Sequence[float] = _BRACKET_POWERS
    finalists: int = _FINALISTS

    def run(
        self, data: Data, sweeps: Sequence[Sweep], fill: Data | None = None
    ) -> dict[int, list[Candidate]]:
        """Return the leading formulas of each length, the best first."""
        sample = data.sample(FITTING_ROWS).without_repeats().sample(SEARCH_ROWS)
        independent_rows = len(sample)
        if fill is not None:
            sample = sample.joined(fill)
            if self.catalogue.settings.counts_fill:
                independent_rows += self.catalogue.settings.fill_points
        beams = active = self._beams(sample, independent_rows)
        for number, sweep in enumerate(sweeps):
            if number:
                active = sorted(active, key=BeamSearch.merit)[: sweep.families]
                active = [beam for beam in active if beam.merit() <= active[0].merit() + _HOPELESS]
            for beam in active:
                beam.sweep(sweep.width)
            _share_terms(active)
        taken = {*data.inputs, self.target}
        found = {
            length: _leaders(beams, length, self.finalists, taken) for length in range(1, self.longest + 1)
        }
        return {length: each for length, each in found.items() if each}

    def problem(self, draft: Draft, data: Data) -> FitProblem:
        return FitProblem(Expression(draft.text()), tuple(draft.values()), data, self.loss)

    def by_loss(self, candidates: Sequence[Candidate], data: Data) -> list[Candidate]:
        """Rank the leaders again: by their worst error if that counts, and else by their corners."""
        leading = list(candidates[: self.finalists])
        if self.loss in ("worst", "worst_absolute"):
            errors = [
                _least_worst_error(self.problem(each.draft, data), each.draft.values()) for each in leading
            ]
        else:
            errors = self._errors_with_corners(leading, data)
        merits = [
            round(each.merit + np.log(max(error, EXACT) / max(each.error, EXACT)), 6)
            for each, error in zip(leading, errors, strict=True)
        ]
        return [leading[index] for index in np.argsort(merits, kind="stable")]

    def rivals_at_probes(self, candidates: Sequence[Candidate]) -> np.ndarray:
        """Return the values at the probes of the formulas that are nearly as good as the first, by row."""
        rivals = [each for each in candidates[: self.finalists] if each.merit <= candidates[0].merit + _CLOSE]
        return np.array([each.at(self.domain.probes) for each in rivals])

    def _errors_with_corners(self, candidates: Sequence[Candidate], data: Data) -> list[float]:
        """Rows cannot tell formulas apart in the corners. There the rivals' median is the best guess."""
        rivals = self.rivals_at_probes(candidates)
        if not rivals.size or not np.isfinite(rivals).all() or candidates[0].error <= EXACT:
            return [each.error for each in candidates]
        middle = np.median(rivals, axis=0)
        size = np.abs(middle) + 1e-300 if self.loss == "relative" else np.abs(data.y).max()
        departures = [
            np.sqrt(np.mean(((each.at(self.domain.probes) - middle) / size) ** 2)) for each in candidates
        ]
        return np.hypot([each.error for each in candidates], np.array(departures) / 2).tolist()

    def fitted(self, candidates: Sequence[Candidate], data: Data, thorough: bool = True) -> Candidate | None:
        """Return the first candidate that can be fitted with the loss asked for, and is then monotone."""
        for candidate in candidates:
            problem, start = self.problem(candidate.draft, data), candidate.draft.values()
            try:
                best = refine(problem, start)
            except SurrogateError:
                continue
            for values in (best, start):
                if broken_direction(problem.expression, values, self.domain, thorough) is None:
                    return replace(candidate, draft=candidate.draft.with_values(values))
        return None

    def _beams(self, sample: Data, independent_rows: int) -> list[BeamSearch]:
        library = self.catalogue.library(sample.columns, independent_rows)
        groups = None
        if sample.groups is not None and len(np.unique(sample.groups)) > 1:
            groups = np.unique(sample.groups, return_inverse=True)[1] % 10
        return [BeamSearch(family, groups, self.longest) for family in self._families(sample, library)]

    def _families(self, sample: Data, library: TermLibrary) -> Iterator[Family]:
        size = np.abs(sample.y)
        weights = (
            1 / size if self.loss in ("relative", "worst") else np.full(len(size), 1 / (size.max() or 1))
        )
        for scale in self.scales:
            unit = scale.values(sample.columns)
            # Where the scale is 0, so is any formula: such a row has no weight.
            scaled = np.divide(sample.y, unit, out=np.zeros(len(unit)), where=unit != 0)
            most_operations = library.settings.operations_per_coefficient * self.longest + 1
            sums = Family(library, scaled, weights * np.abs(unit), 0.0, scale, self.domain, most_operations)
            yield sums
            known = scaled[unit != 0]
            if len(known) and ((known > 0).all() or (known < 0).all()):
                products = replace(
                    sums,
                    response=np.log(np.where(unit != 0, np.abs(scaled), 1.0)),
                    weights=weights * size * (unit != 0),
                    sign=float(np.sign(known[0])),
                )
                yield from (replace(products, bracket_power=power) for power in self.bracket_powers)


def _share_terms(beams: Sequence[BeamSearch]) -> None:
    """Let each product try the terms of those with the same scale that do about as well, or better."""
    for beam, other in permutations((beam for beam in beams if beam.family.bracket_power), 2):
        if beam.family.scale == other.family.scale and other.merit() < beam.merit() + _CLOSE:
            beam.borrow(other, 1)


def _leaders(beams: Sequence[BeamSearch], length: int, count: int, taken: set[str]) -> list[Candidate]:
    leaders = [(beam.family, shape) for beam in beams for shape in beam.leaders(length, count)]
    # Of equal formulas the earlier family's is the simpler, so rounding must not decide between them.
    leaders.sort(key=lambda pair: round(pair[1].merit, 6))
    return [
        Candidate(drafted(family, shape, taken), shape.error, shape.merit)
        for family, shape in leaders[:count]
    ]


def _least_worst_error(problem: FitProblem, values: dict[str, float]) -> float:
    """Estimate the least worst error near these coefficients, by Lawson's reweighted least squares."""
    vector = problem.vector(values)
    residuals = problem.residuals(vector)
    if not np.isfinite(residuals).all():
        return np.inf
    basis = np.linalg.qr(problem.jacobian(vector))[0]
    weights, least = np.ones(len(residuals)), np.abs(residuals).max()
    for _ in range(_REWEIGHTINGS):
        weighted = basis.T * weights
        errors = np.abs(residuals - basis @ np.linalg.solve(weighted @ basis, weighted @ residuals))
        least = min(least, errors.max())
        weights *= errors + 1e-30
        weights = weights / weights.max() + 1e-9
    return float(least)


def snapped(
    draft: Draft, problem: FitProblem, is_allowed: Callable[[dict[str, float]], bool], growth: float
) -> dict[str, float]:
    """Give one coefficient at a time its simplest value, and refit the rest so that they make up for it.

    Exponents go first, and the leading factor last. `is_allowed` judges each trial's coefficients.
    All simple values together may make the error `growth` times as large.
    """
    values, parts = draft.values(), draft.named_parts()
    least = _error(problem, values)
    order = sorted(parts, key=lambda name: (parts[name].place != "exponent", parts[name].place == "factor"))
    for count, name in enumerate(order, start=1):
        # The first may use half of the allowance, so that some is left for the others.
        limit = least * (1 + (growth - 1) * (1 + count / len(order)) / 2) + EXACT
        for simple in _simple_values(parts[name], values[name]):
            trial = replace(problem, fixed={**problem.fixed, name: simple})
            refitted = _refitted(trial, values | {name: simple})
            if refitted and _error(trial, refitted) <= limit and is_allowed(refitted):
                problem, values = trial, refitted
                break
    return values


def _simple_values(part: Part, value: float) -> Iterator[float]:
    """Yield values near `value`, the simplest first."""
    plain = PLAIN_EXPONENTS if part.place == "exponent" else (1.0,)
    nearest = min(plain, key=lambda size: abs(size - abs(value)))
    if abs(abs(value) / nearest - 1) < 0.25:
        yield float(np.copysign(nearest, value))
    yield from dict.fromkeys(significant(value, digits) for digits in range(1, _MOST_DIGITS + 1))


def _refitted(problem: FitProblem, values: dict[str, float]) -> dict[str, float] | None:
    """Return the best free coefficients, or None if they cannot be found."""
    vector = problem.vector(values)
    if not np.isfinite(problem.residuals(vector)).all():
        return None
    if problem.worst_case:
        return problem.named(least_worst(problem, vector)[0])
    try:
        return refine(problem, values)
    except SurrogateError:
        return None


def _error(problem: FitProblem, values: dict[str, float]) -> float:
    residuals = problem.residuals(problem.vector(values))
    return float(np.abs(residuals).max() if problem.worst_case else np.sqrt(np.mean(residuals**2)))
