"""Judges a beam whose loads have alternatives: each method, and each hole, by its own worst one."""

import math
from collections.abc import Sequence

from orchestrator.criteria.base import Outcome
from orchestrator.fem.beam import Beam


def worst_outcome(beam: Beam, outcomes: Sequence[Outcome]) -> Outcome:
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


def as_governed(beam: Beam, outcome: Outcome, hole: int | None = None) -> Beam:
    """Return the beam under the loads that gave this outcome, or its result for the hole with this index."""
    extras = outcome.extras or {}
    if "alternative" not in extras:
        return beam
    return beam.under(extras["alternative"] if hole is None else extras["hole_alternatives"][hole])
