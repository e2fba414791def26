"""The searches for a size, a place or screws. Each changes one hole until the code's checks of it hold."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, NamedTuple

from orchestrator.base.errors import InvalidCase
from orchestrator.check import governing
from orchestrator.check.checks.hole import geometry, hole_checks, limits_of
from orchestrator.check.checks.own_rules import rule_key
from orchestrator.check.checks.result import DesignCheck, binding, within
from orchestrator.check.input.build import with_holes_of_file
from orchestrator.check.input.design_beam import DesignBeam, DesignHole
from orchestrator.check.input.schema import PANEL_KEYS, ROD_KEYS, Screw
from orchestrator.check.progress import SILENT, ProgressLines
from orchestrator.codes.glulam import rods
from orchestrator.codes.rule_file import RODS, RuleFault
from surrogates.support.limits import ceil

# The only screw whose values the Graz thesis gives (3-7.1.3, after ETA-11/0190).
THESIS_SCREW = Screw(rod_diameter=12, f_axk=10, f_tensk=45_000)
_MOST_PLACES = 1000
_MISFIT, _NO_ROOM = "misfit", "Room for the hole and its reinforcement"


def _changed(beam: DesignBeam, hole: DesignHole, keys: dict[str, Any]) -> DesignBeam:
    tables = list(beam.file.hole)
    tables[hole.number - 1] = hole.table.model_copy(update=keys)
    return with_holes_of_file(replace(beam, file=beam.file.model_copy(update={"hole": tables})))


def unmet_advice(beam: DesignBeam, hole: DesignHole, keys: dict[str, Any]) -> str:
    """Name the geometric limits that the changed hole does not meet, but that are only advice."""
    changed = _changed(beam, hole, keys)
    checks = geometry(changed, changed.holes[hole.number - 1])
    return "; ".join(_obstacle_name(check) for check in checks if check.advice and not check.holds)


def trial(beam: DesignBeam, hole: DesignHole, **changes: Any) -> Iterator[DesignCheck]:
    """Yield the checks of the hole with some of its keys changed, and what its neighbours ask of it."""
    try:
        changed = _changed(beam, hole, changes)
    except InvalidCase as error:
        yield DesignCheck(_MISFIT, _NO_ROOM, "fails", remark=str(error))
        return
    hole = changed.holes[hole.number - 1]
    try:
        yield from binding(hole_checks(changed, hole))
    except RuleFault as error:
        yield DesignCheck("rule", "A value by your rule", "not checked", remark=str(error))
    for other in changed.holes:
        if other is hole or changed.code.limits_are_advice(other.opening):
            continue
        for limit in limits_of(changed, other):
            if limit.symbol == "l_z":
                yield within(limit, other.working().given(l_z=hole.opening.gap(other.opening)))


def _obstacle(checks: Iterator[DesignCheck]) -> DesignCheck | None:
    return next((check for check in checks if not check.holds), None)


class Largest(NamedTuple):
    """`keys` are the sizes as the beam file takes them, or None.

    `obstacle` stops the next larger hole. Where no size passes, it is what no size cures.
    """

    keys: dict[str, float] | None
    obstacle: str


def largest_hole(beam: DesignBeam, hole: DesignHole, progress: ProgressLines = SILENT) -> Largest:
    """Scale the hole in whole millimetres of height. Its centre, corner radius and reinforcement stay.

    A smaller hole can fail where a larger one holds (it needs longer rods), so every height is tried.
    """
    sizes = [_scaled(hole, height) for height in range(math.floor(hole.section.depth / 2), 0, -1)]
    obstacle = ""
    for keys in progress.each(sizes, f"{hole.name}: trying size"):
        found = _obstacle(trial(beam, hole, **keys))
        if found is None:
            return Largest(keys, obstacle)
        obstacle = _obstacle_name(found)
    again = progress.each(sizes, f"{hole.name}: no size passes; finding the cause at size")
    return Largest(None, _lasting_obstacles(beam, hole, again))


def _scaled(hole: DesignHole, height: int) -> dict[str, float]:
    """Return the keys of the hole at another height."""
    if hole.table.hole_diameter:
        return {"hole_diameter": height}
    opening = hole.opening
    length = max(round(height * opening.length / opening.height, 1), 1)
    radius = height / 2 if opening.is_round else min(opening.radius, min(length, height) / 2)
    return {"hole_length": length, "hole_height": height, "corner_radius": radius}


def _lasting_obstacles(beam: DesignBeam, hole: DesignHole, sizes: Iterable[dict[str, float]]) -> str:
    """Name the checks that no size meets. If each is met by some size, name those of the best size."""
    unmet_by_size = []
    for keys in sizes:
        unmet = [check for check in trial(beam, hole, **keys) if not check.holds]
        if unmet[0].key != _MISFIT:
            unmet_by_size.append(list(dict.fromkeys(map(_obstacle_name, unmet))))
    if not unmet_by_size:
        return _NO_ROOM
    fewest = min(unmet_by_size, key=len)
    lasting = [name for name in fewest if all(name in names for names in unmet_by_size)]
    if lasting:
        return "; ".join(lasting)
    return f"{'; '.join(fewest)} (a size that meets this breaks another check)"


def _obstacle_name(check: DesignCheck) -> str:
    return f"{check.title} (not checked)" if check.status == "not checked" else check.title


@dataclass(frozen=True)
class Places:
    """`ranges` are the allowed centres in whole mm. `samples` hold every check along the span."""

    ranges: list[tuple[int, int]]
    samples: dict[int, list[DesignCheck]]


def allowed_places(beam: DesignBeam, hole: DesignHole, progress: ProgressLines = SILENT) -> Places:
    """Move the hole along the spans, and along its own cantilever if it is in one. Other holes stay."""
    if not beam.loads:
        raise InvalidCase("where a hole may go depends on the loads: give span and [[load]], not V and M")
    places = progress.each(_places_to_try(beam, hole), f"{hole.name}: trying place")
    samples = {x: list(trial(beam, hole, hole_position=x)) for x in places}

    def last_allowed(inside: int, outside: int) -> int:
        while abs(outside - inside) > 1:
            middle = (inside + outside) // 2
            blocked = _obstacle(trial(beam, hole, hole_position=middle))
            inside, outside = (inside, middle) if blocked else (middle, outside)
        return inside

    # A hole centred on a support or an end never fits, so every allowed stretch has a sample on both sides.
    xs, ranges = list(samples), []
    for allowed, group in groupby(range(len(xs)), lambda i: all(check.holds for check in samples[xs[i]])):
        if allowed:
            run = list(group)
            first, last = run[0], run[-1]
            ranges.append((last_allowed(xs[first], xs[first - 1]), last_allowed(xs[last], xs[last + 1])))
    return Places(ranges, samples)


def _places_to_try(beam: DesignBeam, hole: DesignHole) -> list[int]:
    member = beam.member
    first, last = member.supports[0].position, member.supports[-1].position
    start = math.floor(member.left if hole.position < first else first)
    end = math.ceil(member.right if hole.position > last else last)
    step = math.ceil(max(hole.section.depth / 15, (end - start) / _MOST_PLACES))
    # Checks jump where an edge passes a load, and have their extremes where V or M has.
    stations = set(beam.statics.stations if beam.statics else member.statics.concentrated().stations)
    if beam.combinations:
        stations.update(x for each in governing.for_beam(beam.combinations) for x in each.statics.stations)
    special = [x + side * hole.opening.length / 2 for x in stations for side in (-1, 0, 1)]
    special += [each.position for each in beam.holes]
    places = {*range(start, end, step), end}
    places |= {math.floor(x) + near for x in special for near in (-1, 0, 1) if start < x < end}
    return sorted(places)


class Lightest(NamedTuple):
    """`keys` describe the screws as the beam file takes them. `unmet` are checks that they do not cure."""

    keys: dict[str, Any] | None
    unmet: list[str]
    source: str


def lightest_screws(beam: DesignBeam, hole: DesignHole, progress: ProgressLines = SILENT) -> Lightest:
    """Find the vertical screws of least volume, n d^2 l, that pass every check on rods."""
    if beam.file.clt:
        raise InvalidCase("the rules for screws are for glulam, but [clt] is given")
    products, source = _products(beam, hole)
    bare = dict.fromkeys((*ROD_KEYS, *PANEL_KEYS))
    candidates = sorted(
        (keys for product in products for keys in _layouts(beam, hole, product)),
        key=lambda keys: keys["rod_count"] * keys["rod_diameter"] ** 2 * keys["rod_length"],
    )
    on_rods = [rule_key(rule) for rule in beam.file.own_rules if not rule.names.isdisjoint(RODS)]
    for keys in progress.each(candidates, f"{hole.name}: trying screws"):
        unmet = [check for check in trial(beam, hole, **(bare | keys)) if not check.holds]
        if not any(check.key.startswith(("rod_", _MISFIT)) or check.key in on_rods for check in unmet):
            return Lightest(keys, list(dict.fromkeys(map(_obstacle_name, unmet))), source)
    return Lightest(None, [], source)


def _products(beam: DesignBeam, hole: DesignHole) -> tuple[list[Screw], str]:
    table = hole.table
    if beam.file.screw:
        return beam.file.screw, "the beam file's [[screw]] tables"
    if table.rod_diameter and table.f_axk and table.f_tensk:
        own = Screw(rod_diameter=table.rod_diameter, f_axk=table.f_axk, f_tensk=table.f_tensk)
        return [own], "the hole's own screw; list others as [[screw]]"
    return [THESIS_SCREW], "the 12 mm screw of the Graz thesis; list your own as [[screw]]"


def _layouts(beam: DesignBeam, hole: DesignHole, product: Screw) -> Iterator[dict[str, Any]]:
    work = beam.working(hole).given(d_r=product.rod_diameter, a_2=rods.SCREWS_APART * product.rod_diameter)
    rods.lengths_to_cracks(work, hole.opening.is_round, inclined=False)
    to_hole, width = rods.SCREW_SPACINGS[0], rods.SCREW_WIDTH
    # Without a list of lengths: the least that is allowed, in steps of 10 mm. Longer ones carry no more.
    shortest = min(10 * int(ceil(work.find(rods.LENGTH.bound) / 10)), work["h"])
    lengths = [shortest]
    if hole.shear_vanishes:  # Here they do, because the anchorage beyond the farther crack governs.
        lengths = [*range(math.ceil(shortest), math.ceil(work["h"]), 10), work["h"]]
    count = 1
    while count <= 50 and width.holds(work["b"], work.find(width.bound, n=count)):
        for length in product.lengths or lengths:
            yield {
                "rod_bond": "screwed",
                "rod_diameter": product.rod_diameter,
                "rod_count": count,
                "rod_length": length,
                "rod_distance": work.find(to_hole.bound),
                "f_axk": product.f_axk,
                "f_tensk": product.f_tensk,
            }
        count += 1
