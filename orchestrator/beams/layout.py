"""A study's beam whose supports, loads or holes are tables: its limits, and how its loads act."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from orchestrator.base.errors import InvalidCase
from orchestrator.beams import loading, reader
from orchestrator.beams.alternatives import VARIABLE, acting_together
from orchestrator.beams.inputs import BeamTables, IncompleteCase, Inputs, in_table
from orchestrator.beams.loading import FORCES, Alternative, Arrangement, Loading
from orchestrator.beams.member import Hole, Member, Section, middle_of
from orchestrator.beams.statics import LineLoad, PointLoad, Statics
from surrogates.support.limits import above, below

_NEAR_BEARING = 0.5  # depths between a hole and the bearing of a support
_NumberedLoads = dict[int, PointLoad | LineLoad]  # by the number of their [[load]]


def read_layout(inputs: Inputs, section: Section, tables: BeamTables) -> Arrangement:
    if tables.holes and not tables.supports and not inputs.stated("span"):
        return _segment(inputs, section, tables)
    if not tables and (forces := inputs.given(*loading.RATIOS, *FORCES)):
        raise IncompleteCase(f"{forces[0]} is given, but a beam on supports gets its forces from its load")
    member = _supported(inputs, section, tables)
    numbered = _read_loads(inputs, member, tables)
    loads = tuple(numbered.values())
    openings, spacing = _read_holes(inputs, section, tables)
    _check_holes(member, openings)
    notes = []

    left = min([member.left, *(load.start for load in loads)])
    right = max([member.right, *(load.end for load in loads)])
    if (added := (member.left - left) + (right - member.right)) > reader.ROUND_OFF * section.depth:
        notes.append(f"the beam is made {added:g} mm longer, to hold the bearing of a load at its end")
    member = replace(member, left=left, right=right, holes=openings, loads=loads)

    alternatives = _alternatives(member, numbered, tables)
    largest = max(alternatives, key=lambda each: max(map(abs, each.loading.shears)))
    for each in alternatives:
        noise = reader.ROUND_OFF * max(map(abs, each.loading.reactions))
        for support, reaction in zip(member.supports, each.loading.reactions, strict=True):
            if reaction < -noise:
                notes.append(f"the support at {support.position:g} mm pulls, so it must hold the beam down")
    notes += _forces_near_holes(member)
    if 0 in largest.loading.shears:
        notes.append("V has no value at a hole where the shear force is 0")
    notes += _how_loads_act(numbered, tables)
    acting = replace(largest.loading, note="; ".join(dict.fromkeys(notes)))
    if len(alternatives) > 1:
        acting = replace(acting, rod_senses=tuple(acting.senses), alternatives=tuple(alternatives))
    return Arrangement(replace(member, loads=largest.loads), acting, spacing)


def _alternatives(member: Member, numbered: _NumberedLoads, tables: BeamTables) -> list[Alternative]:
    """Return each way in which the loads can act. Without `kind` and `case` there is one."""
    rows, found = tables.loads or ({},), list[Alternative]()
    depth = member.section.depth
    for numbers in acting_together(rows):
        loads = tuple(load if number in numbers else load.times(0) for number, load in numbered.items())
        sizes = tuple(load.force if isinstance(load, PointLoad) else load.intensity * depth for load in loads)
        if not any(sizes):
            continue
        statics = Statics(member.supports, loads)
        acting = Loading(sizes, _shears(statics, member.holes), bool(tables.loads), "", statics.reactions)
        cases = dict.fromkeys(rows[number - 1].get("case") for number in sorted(numbers))
        name = " + ".join(f"load {number}" for number in sorted(numbers))
        if named := ", ".join(f'"{case}"' for case in cases if case):
            name += f" ({named})"
        found.append(Alternative(name, loads, acting))
    return found


def _how_loads_act(numbered: _NumberedLoads, tables: BeamTables) -> Iterator[str]:
    for kind in dict.fromkeys(row.get("kind") for row in tables.loads):
        own = {
            number: row.get("case") for number, row in enumerate(tables.loads, 1) if row.get("kind") == kind
        }
        # A single case is no alternative to anything, so it hides a load as one without a case does.
        are_added = kind not in VARIABLE and len(set(filter(None, own.values()))) < 2
        sizes = [numbered[number].size for number, case in own.items() if are_added or not case]
        if all(own.values()) or not min(sizes) < 0 < max(sizes):
            continue
        if kind in VARIABLE:
            yield f"the {kind} loads act in both directions and have no case, so the worse outcome is taken"
        else:
            yield "loads in both directions are added: if they are alternatives, give each a case"
    if any("kind" in row for row in tables.loads):
        yield "a study takes each load as written, with no partial factor or psi_0, and not span by span"


def _segment(inputs: Inputs, section: Section, tables: BeamTables) -> Arrangement:
    """The section forces are in the parameters or in the only hole, and act at the middle of the holes."""
    first = tables.holes[0]
    if len(tables.holes) == 1:
        tables = replace(tables, holes=({"hole_position": 0.0, **first},))
    openings, _ = _read_holes(inputs, section, tables)
    middle = middle_of(openings)
    centred = tuple(replace(hole, position=hole.position - middle) for hole in openings)
    if any(name in first for name in FORCES):
        inputs = Inputs(first, loading.PARAMETERS)
    forces_given = any(inputs.stated(name) for name in FORCES)
    return loading.segment(inputs, section, centred, forces_given)


def _supported(inputs: Inputs, section: Section, tables: BeamTables) -> Member:
    """Return the beam on its supports, without holes and loads."""
    supports = reader.read_supports(inputs, [Inputs(row, reader.SUPPORT_KEYS) for row in tables.supports])
    for number, support in enumerate(supports, 1):
        with in_table("support", number):
            loading.refuse_short_bearing(support.bearing_length, section.depth)
    for before, after in pairwise(sorted(supports, key=lambda support: support.position)):
        if not above(after.position - before.position, (before.bearing_length + after.bearing_length) / 2):
            raise InvalidCase(
                f"the bearings of the supports at {before.position:g} and {after.position:g} mm overlap; "
                "lengths are in mm"
            )
    left, right = reader.read_ends(inputs, supports, loading.OVERHANG * section.depth)
    loading.refuse_long_beam(right - left, section.depth)
    return Member(section, left, right, supports)


def _read_loads(inputs: Inputs, member: Member, tables: BeamTables) -> _NumberedLoads:
    """Return the point loads, and then the line loads. Without [[load]] there is a point load of 1 N."""
    depth = member.section.depth
    if not tables.loads:
        place = reader.read_place(member, inputs, "load_position")
        return {1: _on_bearing(PointLoad(1.0, place), inputs, inputs, depth)}
    points: _NumberedLoads = {}
    lines: _NumberedLoads = {}
    for number, row in enumerate(tables.loads, 1):
        own = Inputs(row, reader.LOAD_KEYS)
        with in_table("load", number):
            load = reader.read_load(own, member)
            if isinstance(load, PointLoad):
                points[number] = _on_bearing(load, own, inputs, depth)
            elif below(load.end - load.start, depth / 100):
                raise InvalidCase(f"the load is only {load.end - load.start:g} mm long; lengths are in mm")
            else:
                lines[number] = load
    if not any(load.size for load in (points | lines).values()):
        raise InvalidCase("every load is zero")
    return points | lines


def _on_bearing(load: PointLoad, own: Inputs, inputs: Inputs, depth: float) -> PointLoad:
    """The finite elements cannot take a force in one point."""
    length = reader.read_bearing_length(own, inputs)
    loading.refuse_short_bearing(length, depth)
    return replace(load, bearing_length=length)


def _read_holes(inputs: Inputs, section: Section, tables: BeamTables) -> tuple[tuple[Hole, ...], float]:
    """Return the holes from the left, and their spacing if they are a row."""
    if not tables.holes:
        row = loading.read_row(inputs, section)
        return row.starting_at(inputs.number("hole_position")), row.spacing
    found = []
    for number, table in enumerate(tables.holes, 1):
        with in_table("hole", number):
            own = Inputs(table, reader.HOLE_PARAMETERS | loading.PARAMETERS)
            hole = loading.read_row(own, section).hole
            found.append(replace(hole, position=own.number("hole_position"), number=number))
    found.sort(key=lambda hole: hole.position)
    for left, right in pairwise(found):
        if below(left.gap(right), reader.SMALLEST * section.depth):
            first, second = sorted((left.number, right.number))
            raise InvalidCase(
                f"the holes {first} and {second} overlap or touch along the beam: one ends at "
                f"{left.right:g} mm, and the other starts at {right.left:g} mm"
            )
    return tuple(found), 0.0


def _check_holes(member: Member, openings: tuple[Hole, ...]) -> None:
    depth = member.section.depth
    for index, hole in enumerate(openings):
        named = f"hole {hole.number or index + 1}, from {hole.left:g} to {hole.right:g} mm,"
        if below(min(hole.left - member.left, member.right - hole.right), reader.SMALLEST * depth):
            raise InvalidCase(
                f"{named} does not fit in the beam, which runs from {member.left:g} to {member.right:g} mm"
            )
        for support in member.supports:
            if hole.gap_to_bearing(support) < -reader.ROUND_OFF * depth:
                raise InvalidCase(
                    f"{named} lies over the support at {support.position:g} mm, "
                    f"whose bearing is {support.bearing_length:g} mm long"
                )


def _shears(statics: Statics, openings: tuple[Hole, ...]) -> tuple[float, ...]:
    """Return V at the centre of each hole. Round-off must not decide on which side the rods go."""
    noise = reader.ROUND_OFF * max(map(abs, statics.reactions))
    shears = (statics.at(hole.position).V for hole in openings)
    return tuple(shear if abs(shear) > noise else 0.0 for shear in shears)


def _forces_near_holes(member: Member) -> Iterator[str]:
    """No criterion looks at compression, and a bearing beside a hole can crush the timber first."""
    failure = "crushing and buckling of the web are" if member.section.flanges else "crushing is"
    points = [load for load in member.loads if isinstance(load, PointLoad) and load.force]
    for index, hole in enumerate(member.holes):
        name = f"hole {hole.number or index + 1}"
        to_support = min(map(hole.gap_to_bearing, member.supports))
        if below(to_support, _NEAR_BEARING * member.section.depth):
            yield f"{name} is less than half a depth from a support, and {failure} not checked"
        if any(hole.gap_to_bearing(load) < 0 for load in points):
            yield f"a point load stands over {name}, and {failure} not checked"
