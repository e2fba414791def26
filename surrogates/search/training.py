"""Search for a formula, and measure its errors by repeating the search without the held-out rows."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from surrogates.cross_validation import Trained, score, split
from surrogates.data import Data, varying
from surrogates.errors import SurrogateError
from surrogates.formula.forms import require_symbols
from surrogates.formula.least_squares import refine
from surrogates.formula.model import Formula
from surrogates.formula.training import choose_loss, coefficient_warnings, finish, rounding_warnings
from surrogates.records import TradeoffEntry
from surrogates.search.explore import FITTING_ROWS, Effort, FittedFormula, Search
from surrogates.search.filling import Filler, can_fill, filler
from surrogates.search.terms import MAX_INPUTS
from surrogates.spec import FitSpec

DEFAULT_TERMS = 6
ROWS_PER_COEFFICIENT = 3
# A wider search fits scattered rows ever better without predicting better, so each fold must search as
# widely as the final fit. Filled points remove that danger, and the folds may then be quicker.
_QUICK, _NORMAL, _THOROUGH = Effort((3, 3)), Effort((3, 3, 8), 4), Effort((3, 3, 12, 12, 24), 8)


def train_search(data: Data, spec: FitSpec) -> Trained[Formula]:
    _check(data)
    asked = spec.terms or DEFAULT_TERMS
    longest = min(asked, data.distinct() // ROWS_PER_COEFFICIENT)
    loss = choose_loss(data, spec, "relative" if data.one_signed else "absolute")
    search = Search(spec, _domain(data, spec), loss, longest)
    masks, scheme = split(data, spec, 5)
    found, fill, points = search.run(data, _NORMAL), None, None
    if can_fill(data, spec):
        fill = filler(data, spec, score(data.y, _choice(found, longest).predict(data), relative=True).rms)
    if fill:
        # What a formula misses here is its own fault and not scatter, so its worst error is worth minimising.
        search, points = replace(search, loss=spec.loss or "worst"), fill.points(data)
        found = search.run(data, _THOROUGH, points)
    held_out, by_length = _cross_validate(search, data, masks, fill, found)
    chosen = _choice(found, longest)
    if len(data) > FITTING_ROWS:
        whole = chosen.problem.on(data if points is None else data.joined(points))
        chosen = found[len(chosen.values)] = FittedFormula(chosen.merit, whole, refine(whole, chosen.values))
    model = _with_held_out_scatter(finish(chosen.problem, chosen.values, spec, data), data, held_out)
    warnings = coefficient_warnings(chosen.problem.on(data), chosen.values)
    warnings += rounding_warnings(chosen.problem, chosen.values, model)
    if longest < asked:
        warnings.append(f"{data.distinct()} different rows allow {longest} coefficients, not {asked}.")
    return Trained(
        model,
        held_out,
        f"{scheme}, repeating {'a narrower' if fill else 'the'} search in each",
        warnings,
        search.loss,
        [_tradeoff_entry(data, each, by_length[length], each is chosen) for length, each in found.items()],
        0 if points is None else len(points),
    )


def _cross_validate(
    search: Search, data: Data, masks: Sequence[np.ndarray], fill: Filler | None, lengths: Iterable[int]
) -> tuple[np.ndarray, dict[int, np.ndarray]]:
    """Search again in each fold. Return the held-out predictions of its choice, and of each length."""
    held_out = np.full(len(data), np.nan)
    by_length = {length: held_out.copy() for length in lengths}
    for mask in masks:
        part, rest = data.take(~mask), data.take(mask)
        try:
            found = search.run(part, _QUICK, fill.points(part)) if fill else search.run(part, _NORMAL)
            best = _choice(found, search.longest)
            model = finish(best.problem, best.values, search.spec, part)
            held_out[mask] = model.predict(rest.columns, len(rest))
            for length, predictions in by_length.items():
                predictions[mask] = _choice(found, length).predict(rest)
        except SurrogateError:
            continue
    return held_out, by_length


def _with_held_out_scatter(model: Formula, data: Data, held_out: np.ndarray) -> Formula:
    """The scatter about a formula that was picked for fitting well is too small; the held-out one is not."""
    misses = (held_out / model.factor - data.y) / (np.abs(data.y) if model.relative else 1.0)
    misses = misses[np.isfinite(misses)]
    if not len(misses):
        return model
    scatter = float(np.sqrt(np.mean(misses**2)))
    return model.model_copy(update={"scatter": max(model.scatter, scatter)})


def _check(data: Data) -> None:
    if data.distinct() < 2 * ROWS_PER_COEFFICIENT:
        raise SurrogateError(
            f"Too few rows: a search needs at least {2 * ROWS_PER_COEFFICIENT} rows with different inputs, "
            f"and the table has {data.distinct()}."
        )
    require_symbols(list(varying(data)))
    if len(varying(data)) > MAX_INPUTS:
        raise SurrogateError(f"A search takes at most {MAX_INPUTS} inputs. Name those that matter most.")


def _choice(found: dict[int, FittedFormula], longest: int) -> FittedFormula:
    allowed = [each for length, each in found.items() if length <= longest]
    if not allowed:
        raise SurrogateError("The search found no formula that converges on these rows.")
    return min(allowed, key=lambda each: each.merit)


def _domain(data: Data, spec: FitSpec) -> dict[str, np.ndarray]:
    """Return some of the rows, points on straight lines between them, and the ends of declared ranges."""
    x = data.sample(150).x.copy()
    for index, name in enumerate(data.inputs):
        if name in spec.ranges:
            x[[x[:, index].argmin(), x[:, index].argmax()], index] = spec.ranges[name]
    rng = np.random.default_rng(0)
    ends, share = x[rng.integers(len(x), size=(2, 100))], rng.random((100, 1))
    return dict(zip(data.inputs, np.vstack([x, ends[0] + share * (ends[1] - ends[0])]).T, strict=True))


def _tradeoff_entry(data: Data, found: FittedFormula, held_out: np.ndarray, chosen: bool) -> TradeoffEntry:
    fitted = score(data.y, found.predict(data), data.one_signed)
    complete = np.isfinite(held_out).all()
    return TradeoffEntry(
        terms=len(found.values),
        formula=found.problem.expression.text,
        coefficients=found.values,
        rms=fitted.rms,
        worst=fitted.worst,
        cross_validated_rms=score(data.y, held_out, data.one_signed).rms if complete else None,
        chosen=chosen,
    )
