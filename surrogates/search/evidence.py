"""Whether the rows agree with the physics that the user has asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from surrogates.cross_validation import score
from surrogates.data import Data, varying
from surrogates.errors import SurrogateError
from surrogates.search.aim import Sweep
from surrogates.search.explore import Candidate, Search
from surrogates.search.groups import Groups, round_value
from surrogates.search.monotone import wrong_way
from surrogates.units import parse_unit

# Rows times the gain in log(error) is half of chi squared. This much is far beyond chance.
_CLEAR_GAIN = 8.0
# An effect below this share of the target is of no interest to a formula.
_SMALL = 0.02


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
