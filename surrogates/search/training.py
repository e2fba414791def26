"""Search for a formula, and measure its errors by repeating the search without the held-out rows."""

import ast
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from surrogates.data import Data, varying
from surrogates.formula.forms import require_symbols
from surrogates.formula.model import Formula
from surrogates.formula.training import (
    choose_loss,
    coefficient_warnings,
    finish,
    round_coefficients,
    rounding_warnings,
)
from surrogates.records import TradeoffEntry
from surrogates.search.domain import Filler, broken_direction, can_fill, domain_of, filler, telling_points
from surrogates.search.explore import FITTING_ROWS, Candidate, Search, snapped
from surrogates.search.library import ACCURATE, SHORT, Sweep, TermCatalogue
from surrogates.search.physics import (
    Groups,
    corner_warnings,
    dimensionless_groups,
    refuse_contradiction,
    size_effect_warnings,
)
from surrogates.search.shapes import Draft
from surrogates.search.terms import MAX_INPUTS, Monomial
from surrogates.spec import FitSpec
from surrogates.support.expression import Expression
from surrogates.support.messages import SurrogateError, counted, suggestion
from surrogates.training import Trained, score, split

DEFAULT_TERMS = 6
ROWS_PER_COEFFICIENT = 3
# A wider search fits scattered rows ever better without predicting better, so each fold must search as
# widely as the final fit. Filled points remove that danger, and the folds may then be quicker.
_NORMAL = (Sweep(2), Sweep(3, families=3), Sweep(8, families=2))
_FOLD_POINTS = 512
_NOTHING_FOUND = "The search found no formula that converges on these rows."

Found = Mapping[int, Sequence[Candidate]]


def train_search(data: Data, spec: FitSpec, units: Mapping[str, str]) -> Trained[Formula]:
    groups = checked_groups(data, spec, units)
    asked = spec.terms or DEFAULT_TERMS
    longest = min(asked, data.distinct() // ROWS_PER_COEFFICIENT)
    search = _search(data, spec, groups, longest)
    masks, scheme = split(data, spec, 5)

    found, fill, points = search.run(data, _NORMAL), None, None
    refuse_contradiction(search, data, _NORMAL, found)
    first = _ranked(found, longest)[0]
    warnings = size_effect_warnings(data, first, groups, units) if spec.dimensionless else []
    if can_fill(data, spec):
        fill = filler(data, spec, _relative_error(search, first, data))
    if fill:
        # What a formula misses here is its own fault and not scatter, so its worst error is worth minimising.
        settings = search.catalogue.settings
        search = replace(search, loss=spec.loss or "worst", finalists=settings.finalists)
        points = fill.points(data, settings.fill_points)
        earlier = [each.predict(points) for each in _ranked(found, longest)[:10]]
        found = search.run(data, settings.sweeps, telling_points(points, earlier))
    held_out, by_length = _cross_validate(search, data, spec, masks, fill, found)

    rows = data if points is None else data.joined(points)
    chosen = _choice(search, found, rows)
    draft = _simplified(search, chosen.draft, rows, spec.digits)
    problem = search.problem(draft, rows)
    model = finish(problem, draft.values(), spec.model_copy(update={"digits": None}), data)
    warnings += coefficient_warnings(problem.on(data), draft.values())
    if spec.digits and draft.values().keys() == chosen.draft.values().keys():
        warnings += rounding_warnings(problem, chosen.draft.values(), model)
    if fill is None:
        warnings += corner_warnings(search, data, _ranked(found, longest), chosen)
    if longest < asked:
        warnings.append(
            f"{data.distinct()} different rows allow {counted(longest, 'coefficient')}, not {asked}."
        )
    return Trained(
        _with_held_out_scatter(model, data, held_out),
        held_out,
        f"{scheme}, repeating {'a narrower' if fill else 'the'} search in each",
        warnings,
        search.loss,
        _tradeoff(search, data, rows, found, by_length, replace(chosen, draft=draft)),
        0 if points is None else len(points),
        _statement(model.expression, spec, groups, units),
    )


def checked_groups(data: Data, spec: FitSpec, units: Mapping[str, str]) -> Groups:
    """Refuse rows and options that allow no search, and return what the formula will be built from."""
    if data.distinct() < 2 * ROWS_PER_COEFFICIENT:
        raise SurrogateError(
            f"Too few rows: a search needs at least {2 * ROWS_PER_COEFFICIENT} rows with different inputs, "
            f"and the table has {data.distinct()}."
        )
    symbols = list(data.inputs if spec.dimensionless else varying(data))
    require_symbols(symbols)
    if len(symbols) > MAX_INPUTS:
        raise SurrogateError(f"A search takes at most {MAX_INPUTS} inputs. Name those that matter most.")
    if spec.references and not spec.dimensionless:
        raise SurrogateError("'references' are used by a dimensionless search only. Add 'dimensionless'.")
    for key in ("increasing", "decreasing", "references"):
        known = (*data.inputs, spec.target) if key == "references" else data.inputs
        for name in getattr(spec, key):
            if name not in known:
                raise SurrogateError(f"'{name}' in '{key}' is not an input. {suggestion(name, known)}")
    if both := set(spec.increasing) & set(spec.decreasing):
        raise SurrogateError(f"'{min(both)}' cannot be both increasing and decreasing.")
    if spec.dimensionless:
        return dimensionless_groups(data, spec, units)
    return Groups([Monomial(((name, 1),)) for name in varying(data)])


def _search(data: Data, spec: FitSpec, groups: Groups, longest: int) -> Search:
    loss = choose_loss(data, spec, "relative" if data.one_signed else "absolute")
    domain = domain_of(data, spec)
    catalogue = TermCatalogue(groups.variables, domain, SHORT if spec.dimensionless else ACCURATE)
    return Search(spec.target, catalogue, groups.scales, domain, loss, longest)


def _ranked(found: Found, longest: int) -> list[Candidate]:
    allowed = [each for length, leaders in found.items() if length <= longest for each in leaders]
    if not allowed:
        raise SurrogateError(_NOTHING_FOUND)
    return sorted(allowed, key=lambda each: round(each.merit, 6))


def _relative_error(search: Search, formula: Candidate, data: Data) -> float:
    """Return the relative RMS error: that of leaving out each row, if the search has measured it."""
    if search.loss in ("relative", "worst"):
        return formula.error
    return score(data.y, formula.predict(data), relative=True).rms


def _choice(search: Search, found: Found, rows: Data, thorough: bool = True) -> Candidate:
    chosen = search.fitted(search.by_loss(_ranked(found, search.longest), rows), rows, thorough)
    if chosen is None:
        raise SurrogateError(_NOTHING_FOUND)
    return chosen


def _simplified(search: Search, draft: Draft, rows: Data, digits: int | None) -> Draft:
    """Return the formula with simple values, and rounded to `digits`. It stays monotone."""
    problem = search.problem(draft, rows)

    def is_monotone(values: dict[str, float]) -> bool:
        return broken_direction(problem.expression, values, search.domain, thorough=False) is None

    simple = snapped(draft, problem, is_monotone, search.catalogue.settings.snapping_growth)
    if broken_direction(problem.expression, simple, search.domain) is None:
        draft = draft.with_values(simple)
    if not digits:
        return draft
    problem = search.problem(draft, rows)
    rounded = round_coefficients(problem, draft.values(), digits)
    if name := broken_direction(problem.expression, rounded, search.domain):
        raise SurrogateError(
            f"With {counted(digits, 'digit')} the formula is not monotone in {name}. Allow more digits."
        )
    return draft.with_values(rounded)


def _cross_validate(
    search: Search,
    data: Data,
    spec: FitSpec,
    masks: Sequence[np.ndarray],
    fill: Filler | None,
    lengths: Iterable[int],
) -> tuple[np.ndarray, dict[int, np.ndarray]]:
    """Search again in each fold. Return the held-out predictions of its choice, and of each length."""
    held_out = np.full(len(data), np.nan)
    by_length = {length: held_out.copy() for length in lengths}
    if fill:
        search = replace(search, bracket_powers=(1.0, -1 / 2, -1 / 4), finalists=10)  # a narrower one
    for mask in masks:
        part, rest = data.take(~mask), data.take(mask)
        try:
            rows = part.sample(FITTING_ROWS)
            if fill:
                points = fill.points(part, _FOLD_POINTS)
                found = search.run(part, search.catalogue.settings.fold_sweeps, telling_points(points))
                rows = rows.joined(points)
            else:
                found = search.run(part, _NORMAL)
            best = _choice(search, found, rows, thorough=False).draft
            model = finish(search.problem(best, rows), best.values(), spec, part)
            held_out[mask] = model.predict(rest.columns, len(rest))
            for length, predictions in by_length.items():
                predictions[mask] = _ranked(found, length)[0].predict(rest)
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


def _tradeoff(
    search: Search,
    data: Data,
    rows: Data,
    found: Found,
    held_out: Mapping[int, np.ndarray],
    chosen: Candidate,
) -> list[TradeoffEntry]:
    """Return the best formula of each length. With its simple values, the chosen one may have got shorter."""
    shortest, longest = len(chosen.draft.values()), len(chosen.draft.parts)
    entries = [_tradeoff_entry(data, chosen, held_out[longest], chosen=True)]
    for length, leaders in found.items():
        if shortest <= length <= longest:
            continue
        best = search.fitted(leaders, rows.sample(FITTING_ROWS), thorough=False)
        if best and len(best.draft.values()) == length:
            entries.append(_tradeoff_entry(data, best, held_out[length], chosen=False))
    return sorted(entries, key=lambda entry: entry.terms)


def _tradeoff_entry(data: Data, found: Candidate, held_out: np.ndarray, chosen: bool) -> TradeoffEntry:
    fitted = score(data.y, found.predict(data), data.one_signed)
    complete = np.isfinite(held_out).all()
    return TradeoffEntry(
        terms=len(found.draft.values()),
        formula=found.expression.text,
        coefficients=found.draft.values(),
        rms=fitted.rms,
        worst=fitted.worst,
        cross_validated_rms=score(data.y, held_out, data.one_signed).rms if complete else None,
        chosen=chosen,
    )


def _statement(expression: Expression, spec: FitSpec, groups: Groups, units: Mapping[str, str]) -> str:
    """Return what the formula says about itself: its operations, reference values and directions."""
    sentences = [f"The formula has {counted(count_operations(expression), 'operation')}."]
    if spec.dimensionless:
        sentences.append("Its coefficients are pure numbers.")
        used = [
            f"{value:.15g} {units.get(name, '')}".removesuffix("-").rstrip() + f" for {name}"
            for name, value in groups.references.items()
            if name == spec.target or _divides_by(expression, name, value)
        ]
        if used:
            sentences.append(f"Reference values: {', '.join(used)}.")
    for verb, names in (("falls", spec.increasing), ("rises", spec.decreasing)):
        if names:
            sentences.append(f"Within its range it never {verb} as {' or '.join(names)} grows.")
    return " ".join(sentences)


def count_operations(expression: Expression) -> int:
    """Count each + - * / and power, and each function such as sqrt."""
    return sum(isinstance(node, ast.BinOp | ast.UnaryOp | ast.Call) for node in ast.walk(expression.tree))


def _divides_by(expression: Expression, name: str, value: float) -> bool:
    """Tell whether the formula has name / value, or its inverse."""
    for node in ast.walk(expression.tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
            sides = {
                getattr(side, "id", None) or getattr(side, "value", None) for side in (node.left, node.right)
            }
            if sides == {name, value}:
                return True
    return value == 1 and name in expression.names
