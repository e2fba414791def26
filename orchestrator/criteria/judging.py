"""Applies a method to a beam as a whole and to each of its holes, each under its worst alternative loads.

A hole's own result is that of its window in the real beam. Two things set the beam apart from single holes:
the neighbours change the stresses in a window, and a Weibull criterion adds up the risks of all windows.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from orchestrator.beams.inputs import Inputs
from orchestrator.criteria.method import Analysis, Criterion, NeedsSolves, Outcome, Rule, Stressed
from orchestrator.fem.beam import ModelledBeam, beam_with_holes, shapes_without_neighbours
from orchestrator.fem.shape.geometry import Shape

_NOT_FOR_REINFORCED = Outcome(
    None, note="no value, because this holds for plain glulam only; see holebeam check", outside_limits=True
)


class HoleResult(NamedTuple):
    """The load factors of one hole's window: in the real beam, and with its neighbours filled."""

    own: float | None
    alone: float | None = None

    @property
    def interaction(self) -> float | None:
        """Below 1 if the neighbours raise the stresses."""
        return self.own / self.alone if self.own and self.alone else None


def hole_results(outcome: Outcome) -> list[HoleResult]:
    """Return the result of each hole from the left, or nothing unless the beam has several [[hole]]."""
    return [HoleResult(*each) for each in (outcome.extras or {}).get("holes", [])]


def volume_effect(outcome: Outcome) -> float | None:
    """Return the factor of the whole beam over that of its weakest hole."""
    factors = [each.own for each in hole_results(outcome) if each.own]
    return outcome.factor / min(factors) if outcome.factor and factors else None


def judge_by_rule(rule: Rule, beam: ModelledBeam, inputs: Inputs) -> Outcome:
    return _worst_outcome(beam, [_by_rule(rule, each, inputs) for each in beam.under_each()])


def _by_rule(rule: Rule, beam: ModelledBeam, inputs: Inputs) -> Outcome:
    def evaluate(judged: ModelledBeam) -> Outcome:
        return (
            _NOT_FOR_REINFORCED if rule.plain_only and judged.is_reinforced else rule.evaluate(judged, inputs)
        )

    whole = evaluate(beam)
    if not beam.shape.windows:
        return whole
    return _with_holes(
        whole, [HoleResult(evaluate(beam.at_hole(index)).factor) for index in beam.judged_holes]
    )


def judge_by_criterion(criterion: Criterion, state: Stressed) -> Outcome:
    """An analysis has no capacity to compare, so it is made under the alternative with the largest V."""
    if isinstance(criterion, Analysis):
        return criterion.evaluate(state)
    states = [state]
    if state.beam.alternatives:
        states = [replace(state, beam=each) for each in state.beam.under_each()]
    return _worst_outcome(state.beam, _evaluate_all(partial(_by_criterion, criterion), states))


def _by_criterion(criterion: Criterion, state: Stressed) -> Outcome:
    if not state.beam.shape.windows:
        return criterion.evaluate(state)
    indices, apart = state.beam.judged_holes, _without_neighbours(state)
    states = [state, *(state.at_hole(index) for index in indices), *apart.values()]
    whole, *outcomes = _evaluate_all(criterion.evaluate, states)
    own = outcomes[: len(indices)]
    alone = dict(zip(apart, outcomes[len(indices) :], strict=True))
    if criterion.weibull and whole.factor:
        # The crack is most likely at the hole with the largest risk, which need not have the highest peak.
        weakest = min((each for each in own if each.factor), key=lambda each: each.factor or 0.0)
        whole = weakest._replace(factor=whole.factor)
    return _with_holes(whole, [HoleResult(own[at].factor, alone.get(at, own[at]).factor) for at in indices])


def _without_neighbours(state: Stressed) -> dict[int, Stressed]:
    """Return, for each hole that has neighbours, the state in which it is judged without them."""
    shapes = shapes_without_neighbours(state.beam.shape)
    found: dict[int, Stressed] = {}
    for (kept, shape), solved in zip(shapes.items(), state.variants([*shapes.values()]), strict=True):
        apart = Stressed(
            beam_with_holes(state.beam, kept, shape), solved.field, state.further, state.parameters
        )
        found |= {index: apart.at_hole(place) for place, index in enumerate(kept)}
    return found


def _evaluate_all(evaluate: Callable[[Stressed], Outcome], states: Sequence[Stressed]) -> list[Outcome]:
    """Ask for the further solves of all states at once."""
    outcomes, needs = [], list[Shape]()
    for state in states:
        try:
            outcomes.append(evaluate(state))
        except NeedsSolves as request:
            needs += request.shapes
    if needs:
        raise NeedsSolves(needs)
    return outcomes


def _with_holes(whole: Outcome, holes: list[HoleResult]) -> Outcome:
    return whole._replace(extras={**(whole.extras or {}), "holes": holes})


def _worst_outcome(beam: ModelledBeam, outcomes: Sequence[Outcome]) -> Outcome:
    """Return the least of the outcomes, one for each alternative, with its index in `extras`."""
    index = _least([each.factor for each in outcomes])
    worst = outcomes[index]
    if not (worst.factor and beam.alternatives):
        return worst
    extras = {**(worst.extras or {}), "alternative": index}
    if "holes" in extras:
        by_hole = list(zip(*((each.extras or {})["holes"] for each in outcomes), strict=True))
        least = [_least([own for own, _ in hole]) for hole in by_hole]
        extras["holes"] = [hole[at] for hole, at in zip(by_hole, least, strict=True)]
        extras["hole_alternatives"] = least
    notes = [f"the worst of {len(outcomes)} alternatives is {beam.alternatives[index].name}", worst.note]
    for alternative, outcome in zip(beam.alternatives, outcomes, strict=True):
        if not outcome.factor:
            notes.append(f"under {alternative.name}: {outcome.note}")
    outside_limits = any(each.outside_limits for each in outcomes)
    return worst._replace(note="; ".join(filter(None, notes)), extras=extras, outside_limits=outside_limits)


def _least(factors: Sequence[float | None]) -> int:
    return min(range(len(factors)), key=lambda index: factors[index] or math.inf)


def as_governed(beam: ModelledBeam, outcome: Outcome, hole: int | None = None) -> ModelledBeam:
    """Return the beam under the loads that gave this outcome, or its result for the hole with this index."""
    extras = outcome.extras or {}
    if "alternative" not in extras:
        return beam
    return beam.under(extras["alternative"] if hole is None else extras["hole_alternatives"][hole])
