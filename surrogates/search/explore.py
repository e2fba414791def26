"""One whole search of one set of rows: the best formula of each length."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from surrogates.data import Data, varying
from surrogates.errors import SurrogateError
from surrogates.expression import Expression
from surrogates.formula.least_squares import refine
from surrogates.formula.problem import FitProblem
from surrogates.search import terms
from surrogates.search.beam_search import BeamSearch
from surrogates.search.shapes import Family, written
from surrogates.spec import FitSpec, Loss

# The rows of a large table on which shapes are compared, and on which the best of each length are fitted.
SEARCH_ROWS, FITTING_ROWS = 400, 2000
_BRACKET_POWERS = (1.0, -1.0, -1 / 2, -1 / 3, -1 / 4)
# In merit, which is a logarithm of the error: how far behind a family is given up, and a finalist may be.
_HOPELESS, _CLOSE = 0.5, 0.15


@dataclass(frozen=True)
class Effort:
    """The beam's width in each sweep, and how many shapes compete if the worst error is what counts."""

    widths: Sequence[int]
    finalists: int = 1


@dataclass(frozen=True)
class FittedFormula:
    merit: float
    problem: FitProblem
    values: dict[str, float]

    def predict(self, data: Data) -> np.ndarray:
        return np.broadcast_to(self.problem.expression.evaluate({**data.columns, **self.values}), len(data))

    def worst(self) -> float:
        return float(np.abs(self.problem.residuals(self.problem.vector(self.values))).max())


@dataclass(frozen=True)
class Search:
    """A formula must be defined and free of poles at `domain`, which has values of the inputs only."""

    spec: FitSpec
    domain: dict[str, np.ndarray]
    loss: Loss
    longest: int

    def run(self, data: Data, effort: Effort, fill: Data | None = None) -> dict[int, FittedFormula]:
        data = data.sample(FITTING_ROWS)
        sample = data.without_repeats().sample(SEARCH_ROWS)
        evidence = len(sample)
        if fill is not None:
            data, sample = data.joined(fill), sample.joined(fill)
        beams = self._beams(sample, evidence)
        active = beams
        for sweep, width in enumerate(effort.widths):
            for beam in active:
                beam.sweep(width)
            for beam, other in permutations((beam for beam in active if beam.family.bracket_power), 2):
                beam.borrow(other, 2)
            if sweep:
                active = [
                    beam for beam in active if beam.merit() < min(map(BeamSearch.merit, active)) + _HOPELESS
                ]
        found = {length: self._best(beams, length, data, effort) for length in range(1, self.longest + 1)}
        return {length: each for length, each in found.items() if each}

    def _beams(self, sample: Data, evidence: int) -> list[BeamSearch]:
        library = terms.build(varying(sample), self.domain, evidence)
        size = np.abs(sample.y)
        weights = (
            1 / size if self.loss in ("relative", "worst") else np.full(len(size), 1 / (size.max() or 1))
        )
        families = [Family(library, sample.y, weights, 0.0)]
        if sample.one_signed:
            sign = float(np.sign(sample.y[0]))
            families += [
                Family(library, np.log(size), weights * size, power, sign) for power in _BRACKET_POWERS
            ]
        groups = None
        if sample.groups is not None and len(np.unique(sample.groups)) > 1:
            groups = np.unique(sample.groups, return_inverse=True)[1] % 10
        return [BeamSearch(family, groups, self.longest) for family in families]

    def _best(self, beams: list[BeamSearch], length: int, data: Data, effort: Effort) -> FittedFormula | None:
        """Fit the leading shapes of one length with the loss that was asked for."""
        finalists = effort.finalists if self.loss in ("worst", "worst_absolute") else 1
        # Of equal formulas the earlier family's is the simpler, so rounding must not decide between them.
        ranked = sorted(
            ((beam.family, shape) for beam in beams for shape in beam.leaders(length, 4)),
            key=lambda pair: round(pair[1].merit, 6),
        )
        fitted: list[FittedFormula] = []
        for family, shape in ranked:
            if fitted and (len(fitted) == finalists or shape.merit > fitted[0].merit + _CLOSE):
                break
            text, start = written(family, shape, {*data.inputs, self.spec.target})
            problem = FitProblem(Expression(text), tuple(start), data, self.loss)
            try:
                fitted.append(
                    FittedFormula(fitted[0].merit if fitted else shape.merit, problem, refine(problem, start))
                )
            except SurrogateError:
                continue
        return min(fitted, key=FittedFormula.worst, default=None)
