"""Refuses a study whose [[support]], [[load]] and [[hole]] lack a key, or clash with its parameters."""

from orchestrator.base.errors import InputError, InvalidCase
from orchestrator.beams.alternatives import acting_together
from orchestrator.beams.loading import FORCES, RATIOS, SPAN
from orchestrator.models.beam.input.setup import BeamSetup
from orchestrator.models.beam.input.tables import StudyTable, StudyTables
from orchestrator.models.interface import GivenInputs
from surrogates.support.spelling import near_miss


def check_tables(setup: BeamSetup, given: GivenInputs) -> None:
    tables = setup.tables
    _check_mixing(tables, given)
    names = setup.own_parameters(given.names)
    is_whole_beam = bool(tables.supports) or "span" in names
    if is_whole_beam:
        _check_whole_beam(tables, names, given)
    else:
        _check_segment(tables, names)
    for table in tables.supports:
        _need(table, "position")
    for table in tables.loads:
        _check_load(table)
    try:
        next(acting_together([table.values for table in tables.loads]))
    except InvalidCase as error:
        raise InputError(f"{error}.") from None
    for table in tables.holes:
        if is_whole_beam or len(tables.holes) > 1:
            _need(table, "hole_position")
        _check_hole(table)
    _check_slips(setup, given)


def _need(table: StudyTable, *keys: str) -> None:
    for key in keys:
        if key not in table.values:
            raise InputError(f"the key '{table.name}.{key}' is missing. Add it.")


def _check_mixing(tables: StudyTables, given: GivenInputs) -> None:
    """A name such as `span` is the user's own once the tables that take its place read it."""
    for name, kind in tables.replaced().items():
        if name in given.names and name not in tables.names_read(kind):
            raise InputError(
                f"'{name}' in {given.place(name)} and [[{kind}]] describe the same thing. "
                f'Remove {name}, or let a [[{kind}]] read it as "= {name}".'
            )


def _check_whole_beam(tables: StudyTables, names: list[str], given: GivenInputs) -> None:
    for name in (*RATIOS, *FORCES):
        if name in tables.hole_keys or (name in names and name not in tables.names_read()):
            raise InputError(
                f"{name} is given, but a beam on supports gets its section forces from its loads. Remove it."
            )
    if not tables.loads and "load_position" not in names:
        raise InputError("the beam has supports, but no load. Add a [[load]].")
    if not tables.holes and "hole_position" not in names:
        raise InputError(
            f"the beam has no hole in a known place. Add a [[hole]], or hole_position to {given.anywhere}."
        )


def _check_segment(tables: StudyTables, names: list[str]) -> None:
    if tables.loads:
        raise InputError("[[load]] is given, but the beam has no supports. Add two [[support]] or more.")
    for name in SPAN:
        if name in names and name not in tables.names_read():
            raise InputError(f"{name} is given, but the beam has no supports. Add two [[support]] or more.")
    if len(tables.holes) > 1 and (forces := tables.hole_keys.intersection(FORCES)):
        raise InputError(
            f"a [[hole]] has its own {min(forces)}, but the holes of a study are in one beam. "
            "Give N, V and M at the middle of the holes in [parameters], or give [[support]] and [[load]]."
        )
    if set(RATIOS).intersection(names) and set(FORCES).intersection(names):
        raise InputError("load the beam by moment_ratio and normal_ratio, or by N, V and M, but not by both.")


def _check_load(table: StudyTable) -> None:
    spread = [key for key in ("uniform", "start", "end") if key in table.values]
    point = [key for key in ("force", "position", "bearing_length") if key in table.values]
    if spread and point:
        raise InputError(
            f"'{table.name}': {spread[0]} and {point[0]} are both given; write one [[load]] for each."
        )
    if spread:
        _need(table, "uniform")
    elif point:
        _need(table, "force", "position")
    else:
        raise InputError(f"'{table.name}': give uniform, or force and position.")


def _check_hole(table: StudyTable) -> None:
    values = table.values
    if "hole_diameter" not in values:
        if "hole_length" not in values and "hole_height" not in values:
            raise InputError(
                f"'{table.name}' has no size. Give hole_diameter, or hole_length and hole_height."
            )
        _need(table, "hole_length", "hole_height")
    for key in values:
        if key.startswith("panel_"):
            _need(table, "panel_thickness", "panel_length")
        if key.startswith(("rod_", "compression_rod_")):
            _need(table, "rod_diameter")
        if key.startswith("compression_rod_") and values.get("rod_diagonals", "tension") == "tension":
            raise InputError(
                f"'{table.name}.{key}' is given, but there are no such rods. Set rod_diagonals = \"both\"."
            )


def _check_slips(setup: BeamSetup, given: GivenInputs) -> None:
    """A name that an expression reads is the user's own, but hardly a long one that is a letter off."""
    absent = setup.own_parameters([name for name in setup.parameters if name not in given.names])
    for name in sorted(setup.tables.names_read().intersection(given.names).difference(setup.parameters)):
        if why := near_miss(name, [meant for meant in absent if len(meant) > 8]):
            raise InputError(
                f"'{name}' in {given.place(name)} would not reach the model. {why} "
                "If it is your own, rename it."
            )
