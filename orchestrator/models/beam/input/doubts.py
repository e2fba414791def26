"""Finds values that were most likely typed in another unit than mm, N and MPa."""

import math
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from orchestrator.beams.inputs import Doubt, doubts_in_words, slight_values
from orchestrator.models.beam.input.tables import StudyTable, StudyTables
from orchestrator.models.beam.methods import PARAMETER_UNITS

# Wider than any timber product, and narrower than a slip by 1000 from an ordinary value. Our own choice.
_USUAL: dict[tuple[str, ...], tuple[float, float]] = {
    ("depth",): (20, 20_000),
    ("width", "flange_width", "flange_depth"): (1, 5000),
    ("web_thickness", "rod_diameter", "panel_thickness", "cross_layers"): (0.5, 500),
    ("hole_diameter", "hole_length", "hole_height", "notch_depth"): (1.5, math.inf),
    ("E_x", "E_web", "flange_E_x"): (100, 300_000),
    ("E_y", "G_xy", "flange_E_y", "flange_G_xy"): (10, 50_000),
    ("f_t90", "f_t90k"): (0.02, 100),
    ("f_v", "f_vk"): (0.1, 500),
    ("f_t", "f_mk"): (0.5, 2000),
    ("G_Ic", "G_IIc"): (0.005, 30),
    ("G_f",): (0.02, 100),
    ("reference_volume",): (100, 1e11),
}
# A force that is this slight beside the others may be meant in kN or kN m, if timber could carry as many.
_SLIGHT = {"N": 0.005, "V": 0.005, "M": 0.05}
_LARGEST_IN_KN = 10_000
_ROUND_OFF = 1e-3
_LARGEST_UNIFORM = 500  # A line load over this many N/mm may be meant in N/m.


def unit_doubts(
    cases: pd.DataFrame,
    given: Collection[str],
    sampled: Collection[str],
    derived: Collection[str],
    tables: StudyTables | None = None,
) -> dict[int, str]:
    """Return a note for each case, by position, that has such a value. Its results stand as computed.

    `given` are the parameters of the beam that the user gives.
    """
    found = find_doubts(cases, given, sampled, derived)
    tables = tables or StudyTables()
    for table in (*tables.loads, *tables.holes):
        in_table = _doubts_in_table(table, cases, {*sampled, *derived}, is_only_load=len(tables.loads) < 2)
        for index, doubts in in_table.items():
            found.setdefault(index, []).extend(doubts)
    return {index: doubts_in_words(doubts) for index, doubts in found.items()}


def find_doubts(
    cases: pd.DataFrame, given: Collection[str], sampled: Collection[str], derived: Collection[str]
) -> dict[int, list[Doubt]]:
    """Return the doubts of each case that has any, by position."""
    # Near 0, a force or an offset is suspect only where it was typed: a sample passes through 0.
    typed = set(given).difference(sampled)
    odd = {}
    for names, (low, high) in _USUAL.items():
        for name in names:
            if name in given:
                sizes = _sizes(cases, name)
                odd[name] = (sizes > 0) & ((sizes < low) | (sizes > high))
    odd |= _slight_forces(cases, typed)
    if "hole_offset" in typed.difference(derived):
        offsets = _sizes(cases, "hole_offset")
        odd["hole_offset"] = (offsets > _ROUND_OFF) & (offsets < 0.5)
    if "load_position" in typed.difference(derived):
        odd["load_position"] = np.array(
            [bool(slight_values({"position": x})) for x in _sizes(cases, "load_position")]
        )
    found: dict[int, list[Doubt]] = {}
    for name, rows in odd.items():
        for index in np.flatnonzero(rows).tolist():
            value = float(cases[name].iat[index])
            found.setdefault(index, []).append(Doubt(name, value, PARAMETER_UNITS[name]))
    return found


def _doubts_in_table(
    table: StudyTable, cases: pd.DataFrame, untyped: set[str], is_only_load: bool
) -> dict[int, list[Doubt]]:
    """Return the doubts about one [[load]] or [[hole]]. The values of `untyped` names can pass through 0."""
    frame = table.frame(cases).assign(depth=_sizes(cases, "depth"))
    computed = [key for key, formula in table.expressions.items() if formula.names & untyped]
    found = find_doubts(frame, [*table.values], computed, [*table.expressions])
    for index in np.flatnonzero(_sizes(frame, "uniform") > _LARGEST_UNIFORM).tolist():
        found.setdefault(index, []).append(Doubt("uniform", float(frame["uniform"].iat[index]), "N/mm"))
    for index, doubt in _slight_in_table(frame, computed, is_only_load):
        if doubt not in found.setdefault(index, []):
            found[index].append(doubt)
    return {
        index: [doubt._replace(name=f"{table.name}.{doubt.name}") for doubt in doubts]
        for index, doubts in found.items()
    }


def _slight_in_table(
    frame: pd.DataFrame, computed: list[str], is_only_load: bool
) -> Iterator[tuple[int, Doubt]]:
    """Yield the doubts of the design check. A computed value counts only if it is slight in every case."""
    largest = {key: _sizes(frame, key).max(initial=0) for key in computed}
    passing_zero = set(computed) - {doubt.name for doubt in slight_values(largest)}
    for index, values in enumerate(frame.apply(pd.to_numeric, errors="coerce").to_dict("records")):
        is_unit_load = is_only_load and 1 in (abs(values.get("force", 0)), abs(values.get("V", 0)))
        for doubt in slight_values(values):
            is_meant = abs(doubt.value) <= _ROUND_OFF or (is_unit_load and doubt.unit != "mm")
            if doubt.name not in passing_zero and not is_meant:
                yield index, doubt


def doubts_of_table(results: pd.DataFrame) -> list[str]:
    """Return the doubts of the finished cases in a results.csv that comes without its study.

    They are found again from the values. The table does not say which values were sampled, so a value
    counts only in a row that has a message about it.
    """
    finished = results[results["status"] == "ok"].fillna({"message": ""})
    messages = finished["message"].astype(str)
    named = [name for name in results if name in PARAMETER_UNITS]
    noted = [name for name in named if messages.str.contains(f"{name} is read as", regex=False).any()]
    doubts = unit_doubts(finished, noted, (), ())
    return list(dict.fromkeys(doubts[index] for index in sorted(doubts)))


def _sizes(cases: pd.DataFrame, name: str) -> np.ndarray:
    if name not in cases:
        return np.zeros(len(cases))
    return np.abs(pd.to_numeric(cases[name], errors="coerce").to_numpy(dtype=float))


def _slight_forces(cases: pd.DataFrame, typed: Collection[str]) -> dict[str, np.ndarray]:
    sizes = {name: _sizes(cases, name) for name in _SLIGHT}
    forces = sizes | {"M": sizes["M"] / np.maximum(_sizes(cases, "depth"), 1)}
    largest = np.max([*forces.values()], axis=0)
    return {
        name: (sizes[name] > _ROUND_OFF) & (sizes[name] < _LARGEST_IN_KN) & (forces[name] < share * largest)
        for name, share in _SLIGHT.items()
        if name in typed
    }
