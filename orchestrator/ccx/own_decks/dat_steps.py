"""Tells which step printed each table. Up to CalculiX 2.20 the .dat file gives only the total time."""

import contextlib
import math
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from orchestrator.ccx.deck.cards import Deck, number
from orchestrator.ccx.own_decks.dat_tables import DatTable, Part

_EIGEN = ("FREQUENCY", "BUCKLE", "COMPLEXFREQUENCY")
_STEADY_STATE = "STEADYSTATEDYNAMICS"


@dataclass(frozen=True)
class Printed:
    """A table and its instant. What cannot be told, or does not apply, is None."""

    table: DatTable
    step: int | None
    increment: int | None = None
    mode: int | None = None
    nodal_diameter: int | None = None
    part: Part | None = None


class _Increment(NamedTuple):
    step: int
    number: int
    total_time: float


def assign_steps(tables: list[DatTable], deck: Deck, sta: str) -> list[Printed]:
    """`sta` is the .sta file, which lists the step and the total time of each increment."""
    step_of_series = _steps_of_series(tables, deck)
    of_modes = _tables_of_modes(tables)
    before_buckling = _tables_before_buckling(tables, of_modes)
    harmonic_parts = _harmonic_parts(tables)
    timeline = _Timeline(deck, _increments(sta), {table.time for table in tables if table.time})
    printed = []
    for table in tables:
        if table in before_buckling:
            printed.append(Printed(table, table.step or step_of_series.get(table.series + 1), mode=0))
        elif table.time is None or table in of_modes:
            step = table.step or step_of_series.get(table.series)
            printed.append(Printed(table, step, None, table.mode, table.nodal_diameter, table.part))
        elif table in harmonic_parts:
            steps = _steps_after_series(table, step_of_series, deck)
            step = table.step or _only([each for each in steps if deck.procedures[each] == _STEADY_STATE])
            printed.append(Printed(table, step, part=harmonic_parts[table]))
        else:
            step, increment = timeline.find(table.time, _steps_after_series(table, step_of_series, deck))
            printed.append(Printed(table, table.step or step, increment))
    return _with_steady_state_increments(printed, deck)


def _only(numbers: list[int]) -> int | None:
    return numbers[0] if len(set(numbers)) == 1 else None


def _steps_of_series(tables: list[DatTable], deck: Deck) -> dict[int, int]:
    """Return the step of each list of eigenvalues, or nothing if the lists do not match the steps."""
    steps = [step for step, kind in deck.procedures.items() if kind in _EIGEN]
    lists = {table.series: table for table in tables if table.name in ("frequencies", "buckling factors")}
    if len(steps) == 1:
        return dict.fromkeys(lists, steps[0])
    found: dict[int, int] = {}
    for series, table in lists.items():
        if series > 1 and _is_next_diameter(table, lists[series - 1], deck, found[series - 1]):
            found[series] = found[series - 1]
        elif steps:
            found[series] = steps.pop(0)
        else:
            return {}
    return {} if steps else found


def _is_next_diameter(table: DatTable, before: DatTable, deck: Deck, step: int) -> bool:
    """With cyclic symmetry, a step prints one list for each nodal diameter up to its NMAX."""
    if before.nodal_diameter is None or table.nodal_diameter != before.nodal_diameter + 1:
        return False
    for card in deck.find("SELECTCYCLICSYMMETRYMODES"):
        if card.step == step and "NMAX" in card.options:
            return before.nodal_diameter < number(card.options["NMAX"])
    return True


def _steps_after_series(table: DatTable, step_of_series: dict[int, int], deck: Deck) -> list[int]:
    """Return the steps from the list of eigenvalues before the table up to the one after it."""
    before = step_of_series.get(table.series, 0)
    after = min((step for step in step_of_series.values() if step > before), default=math.inf)
    return [step for step in deck.procedures if before < step <= after]


def _kinds(tables: list[DatTable]) -> list[tuple[str, str]]:
    return [(table.name, table.set) for table in tables]


def _tables_of_modes(tables: list[DatTable]) -> set[DatTable]:
    """Nothing marks the end of the last mode's tables, and those of the next step may have the same time."""
    found: set[DatTable] = set()
    below_a_mode = [table for table in tables if table.mode]
    for _, series in groupby(below_a_mode, key=lambda table: table.series):
        *earlier, last = [list(group) for _, group in groupby(series, key=lambda table: table.mode)]
        count = len(earlier[-1]) if earlier else _length_of_first_instant(last)
        found.update(*earlier, last[:count])
    return found


def _length_of_first_instant(tables: list[DatTable]) -> int:
    """An instant ends where the time changes, or a table comes a second time."""
    seen = set()
    for table in tables:
        kind = (table.name, table.set, table.part)
        if table.time != tables[0].time or kind in seen:
            break
        seen.add(kind)
    return len(seen)


def _tables_before_buckling(tables: list[DatTable], of_modes: set[DatTable]) -> set[DatTable]:
    """A buckling step first prints its static state, with the time of the step before."""
    found: set[DatTable] = set()
    for at, factors in enumerate(tables):
        if factors.name != "buckling factors":
            continue
        first_mode = [
            table
            for table in tables
            if table in of_modes and (table.series, table.mode) == (factors.series, 1)
        ]
        ahead = tables[max(at - len(first_mode), 0) : at]
        if _kinds(ahead) == _kinds(first_mode):
            found.update(ahead)
    return found


def _harmonic_parts(tables: list[DatTable]) -> dict[DatTable, Part]:
    """At each frequency come the tables of the real part, and then the same tables of the imaginary part."""
    parts: dict[DatTable, Part] = {}
    for _, group in groupby((table for table in tables if table.harmonic), key=lambda table: table.time):
        at_frequency = list(group)
        kinds = _kinds(at_frequency)
        # Tables of the next step may follow, if its time happens to equal the frequency.
        count = max(half for half in range(len(kinds) // 2 + 1) if kinds[:half] == kinds[half : 2 * half])
        parts.update(dict.fromkeys(at_frequency[:count], "real"))
        parts.update(dict.fromkeys(at_frequency[count : 2 * count], "imaginary"))
    return parts


def _with_steady_state_increments(printed: list[Printed], deck: Deck) -> list[Printed]:
    """The instants of a steady-state step have no numbers. Count them, as the .frd reader does."""
    counted = []
    counts = {step: 0 for step, kind in deck.procedures.items() if kind == _STEADY_STATE}
    for (step, _), instant in groupby(printed, key=lambda each: (each.step, each.table.time)):
        if step in counts:
            counts[step] += 1
            counted += [replace(each, increment=counts[step]) for each in instant]
        else:
            counted += instant
    return counted


class _Timeline:
    """Finds the step and the increment of a total time."""

    def __init__(self, deck: Deck, increments: list[_Increment], printed_times: set[float]) -> None:
        self._increments = increments
        listed = {increment.step for increment in increments}
        self._unlisted = {step for step, kind in deck.procedures.items() if kind not in _EIGEN} - listed
        self._spans = _modal_dynamic_spans(deck, increments, printed_times)

    def find(self, time: float, steps: list[int]) -> tuple[int | None, int | None]:
        """Choose among `steps`. What cannot be told is None."""
        matches = [
            increment
            for increment in self._increments
            if increment.step in steps and math.isclose(increment.total_time, time, rel_tol=6e-6)
        ]
        if matches:
            increment = matches[0].number if len(matches) == 1 else None
            return _only([each.step for each in matches]), increment
        unlisted = [step for step in steps if step in self._unlisted]
        if len(unlisted) > 1 and all(step in self._spans for step in unlisted):
            unlisted = [step for step in unlisted if self._spans[step][0] < time <= self._spans[step][1]]
        return _only(unlisted or steps), None


def _modal_dynamic_spans(
    deck: Deck, increments: list[_Increment], printed_times: set[float]
) -> dict[int, tuple[float, float]]:
    """Return the total times at which modal dynamic steps start and end; the .sta file leaves them out."""
    ends = {increment.step: increment.total_time for increment in increments}
    periods = {
        card.step: number(card.rows[0][1])
        for card in deck.find("MODALDYNAMIC")
        if card.rows and len(card.rows[0]) > 1
    }
    spans = {}
    time = 0.0
    for step in deck.procedures:
        if step in periods:
            end = float(f"{time + periods[step]:.6e}")  # rounded as in the .dat file
            if end not in printed_times:  # The step stopped elsewhere, so the later times are in doubt too.
                break
            spans[step] = (time, end)
            time = end
        else:
            time = ends.get(step, time)
    return spans


def _increments(sta: str) -> list[_Increment]:
    rows = []
    for words in map(str.split, sta.replace(",", ".").splitlines()):
        # An attempt that did not converge is marked U, and so is no number.
        with contextlib.suppress(ValueError):
            step, increment, _, _ = map(int, words[:4])
            rows.append(_Increment(step, increment, float(words[4])))
    return rows
