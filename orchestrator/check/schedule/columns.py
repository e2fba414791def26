"""The columns of a schedule, their units, and the keys of a beam file that they stand for."""

from collections.abc import Mapping
from typing import Any

from orchestrator.base.errors import InputError
from orchestrator.beams.alternatives import KINDS
from orchestrator.check.input.schema import MOST_SUPPORTS

NAME = "beam"
TEXT, NUMBER = "", "-"
MOST_LOADS = 20
SWITCHES = ("self_weight", "sia_limits")


def _in(unit: str, names: str, table: str = "") -> dict[str, str]:
    """Give each name this unit. A key of a table is written as in TOML: strengths.f_vk."""
    return {f"{table}.{name}" if table else name: unit for name in names.split()}


def _factor_columns() -> dict[str, str]:
    columns = _in(NUMBER, "gamma_G gamma_G_inf gamma_Q permanent.k_mod", "factors")
    for kind in KINDS[1:]:
        columns |= _in(NUMBER, "psi_0 k_mod", f"factors.{kind}") | _in(TEXT, "duration", f"factors.{kind}")
    return columns


# Columns that are keys of the beam file, or of one of its single tables.
BEAM = {
    **_in(TEXT, "title project author date code material load_duration"),
    **dict.fromkeys(SWITCHES, TEXT),
    **_in("mm", "depth width span bearing_length overhang overhang_left overhang_right"),
    **_in(NUMBER, "format service_class k_mod gamma_M k_cr k_c90"),
    **_in("kg/m3", "density strengths.rho_k"),
    **_in("MPa", "f_mk f_vk f_t90k f_c90k f_t0k f_c0k", "strengths"),
    **_in("mm", "diameter core_diameter length spacing", "bearing_screws"),
    **_in(NUMBER, "count_along count_across", "bearing_screws"),
    **_in("MPa", "f_axk f_yk c_h", "bearing_screws"),
    **_in("mm", "clt.along clt.across"),
    **_in("MPa", "clt.f_vnetk"),
    **_factor_columns(),
}
HOLE = {
    **_in("mm", "hole_position hole_diameter hole_length hole_height corner_radius hole_offset"),
    **_in("mm", "support_distance end_distance rod_diameter rod_length rod_distance a_2"),
    **_in("mm", "panel_thickness panel_length panel_height"),
    **_in("N", "N V f_tensk"),
    **_in("MPa", "f_axk f_k1k panel_f_tk panel_f_rk"),
    **_in(NUMBER, "rod_count k_ax"),
    "M": "N mm",
    "rod_bond": TEXT,
    "rod_angle": "deg",
}
LINE_LOAD = {"uniform": "N/mm", "start": "mm", "end": "mm"}
POINT_LOAD = {"force": "N", "position": "mm"}
LOAD = {"kind": TEXT, "case": TEXT, **LINE_LOAD, **POINT_LOAD}
LOAD_ENDINGS = ["", *(f"_{number}" for number in range(1, MOST_LOADS + 1))]
_SUPPORT_NUMBERS = range(1, MOST_SUPPORTS + 1)
_NEEDS = (("start", "uniform"), ("end", "uniform"), ("force", "position"), ("position", "force"))

UNITS = {
    NAME: TEXT,
    **BEAM,
    **HOLE,
    **dict.fromkeys(KINDS, "N/mm"),
    **{f"{key}{ending}": unit for ending in LOAD_ENDINGS for key, unit in LOAD.items()},
    **{f"{key}_{number}": "mm" for number in _SUPPORT_NUMBERS for key in ("support", "bearing_length")},
}


def beam_tables(cells: Mapping[str, Any]) -> dict[str, Any]:
    """Return the tables of a beam file, without its holes, from the filled cells of one beam."""
    tables: dict[str, Any] = {}
    for column, value in cells.items():
        if column in BEAM:
            *outer, key = column.split(".")
            table = tables
            for name in outer:
                table = table.setdefault(name, {})
            table[key] = value
    if supports := _supports(cells):
        tables["support"] = supports
    if loads := _loads(cells):
        tables["load"] = loads
    return tables


def _supports(cells: Mapping[str, Any]) -> list[dict[str, Any]]:
    supports = []
    for number in _SUPPORT_NUMBERS:
        position, bearing_length = cells.get(f"support_{number}"), cells.get(f"bearing_length_{number}")
        if position is not None and number > 1 and f"support_{number - 1}" not in cells:
            raise InputError(f"support_{number} is given, so add support_{number - 1}. It may be 0.")
        if position is not None:
            supports.append({"position": position, "bearing_length": bearing_length})
        elif bearing_length is not None:
            raise InputError(f"bearing_length_{number} is given, so add support_{number}.")
    return supports


def _loads(cells: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Columns with the same ending give a line load, a point load or both, of one kind and case."""
    loads = [{"kind": kind, "uniform": cells[kind]} for kind in KINDS if kind in cells]
    for ending in LOAD_ENDINGS:
        given = {key: cells[key + ending] for key in LOAD if key + ending in cells}
        for key, needed in _NEEDS:
            if key in given and needed not in given:
                raise InputError(f"{key}{ending} is given, so add {needed}{ending}.")
        if given and given.keys().isdisjoint(("uniform", "force")):
            raise InputError(
                f"{next(iter(given))}{ending} is given, so add uniform{ending} or force{ending}."
            )
        if "uniform" in given:
            loads.append({key: given.get(key) for key in ("kind", "case", *LINE_LOAD)})
        if "force" in given:
            loads.append({key: given.get(key) for key in ("kind", "case", *POINT_LOAD)})
    return loads
