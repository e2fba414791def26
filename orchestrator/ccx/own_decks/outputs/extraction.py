"""Takes the values that an output asks for from the results of a deck."""

import math
import numbers
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from orchestrator.base.arrays import Floats, Integers
from orchestrator.base.errors import SolveError
from orchestrator.base.user_functions import Function
from orchestrator.ccx.frd.file import Block, FrdError
from orchestrator.ccx.output_spec import Output
from orchestrator.ccx.own_decks.dat_tables import DatTable
from orchestrator.ccx.own_decks.outputs import components, meaning, reactions, totals
from orchestrator.ccx.own_decks.outputs.components import component
from orchestrator.ccx.own_decks.outputs.interpolation import locate
from orchestrator.ccx.own_decks.outputs.selection import find_block, find_table, rows_of, step_of, wanted_ids
from orchestrator.ccx.own_decks.solved import Solved
from orchestrator.ccx.run import RESULTS

POINTS = 201  # along a path


class Samples(NamedTuple):
    """Values with their node, element or mode numbers, and for a field their places."""

    values: Floats
    ids: Integers | None
    xyz: Floats | None


class SolvedCase:
    """What a function of the user's is given. docs/decks/templates.md describes it, so it must stay."""

    def __init__(self, reader: "Reader", parameters: Mapping[str, Any]) -> None:
        self._reader, self.parameters = reader, MappingProxyType(parameters)

    def value(self, **keys: Any) -> float:
        return self._reader.value(_output(keys))

    def samples(self, **keys: Any) -> Samples:
        return self._reader.samples(_output(keys))


def _output(keys: dict[str, Any]) -> Output:
    # NumPy's numbers and arrays, and tuples, become what a study file would give.
    plain = {name: np.asarray(value).tolist() for name, value in keys.items()}
    try:
        return Output(**plain)
    except ValidationError as error:
        problem = error.errors()[0]
        raise SolveError(": ".join([*map(str, problem["loc"][:1]), problem["msg"]])) from None


def extract(solved: Solved, output: Output | Function, parameters: Mapping[str, Any]) -> tuple[float, str]:
    """Return an output's value, and what the user should know about it."""
    reader = Reader(solved)
    value = reader.value(output) if isinstance(output, Output) else output(SolvedCase(reader, parameters))
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise SolveError(f"it gives {value!r:.40}, which is not one finite number")
    return float(value), ", and ".join(dict.fromkeys(reader.notes))


class Reader:
    def __init__(self, solved: Solved) -> None:
        self._solved, self._deck = solved, solved.deck
        self.notes: list[str] = []

    def value(self, output: Output) -> float:
        values, ids, _ = self._samples(output)
        reduce, chosen = output.reduce, slice(None)
        if reduce is None and len(values) > 1:
            raise SolveError(f'there are {len(values)} values. Add a key such as reduce = "max"')
        if reduce in ("max", "min", "absmax", None):
            if reduce == "absmax":
                values = np.abs(values)
            at = int(values.argmin() if reduce == "min" else values.argmax())
            value, chosen = values[at], slice(at, at + 1)
        elif output.path:
            along = _path(output)[1]
            integral = (values[1:] + values[:-1]) / 2 @ np.diff(along)
            value = integral / along[-1] if reduce == "mean" else integral
        else:
            value = values.mean() if reduce == "mean" else values.sum()
        if ids is not None:
            self._note_materials(output, ids[chosen])
        self.notes += totals.cyclic_notes(self._deck, _name(output), adds_up=reduce == "sum")
        return float(value)

    def samples(self, output: Output) -> Samples:
        samples = self._samples(output.model_copy(update={"reduce": None}), places=True)
        if samples.ids is not None:
            self._note_materials(output, samples.ids)
        self.notes += totals.cyclic_notes(self._deck, _name(output), adds_up=len(samples.values) > 1)
        return Samples(*(None if each is None else each.copy() for each in samples))  # type: ignore[arg-type]

    def _samples(self, output: Output, places: bool = False) -> Samples:
        try:
            samples = self._field(output, places) if output.field else self._table(output)
        except FrdError as error:
            cause = str(error).replace(f"{self._solved.folder / RESULTS}: ", "")
            raise SolveError(cause.rstrip(".")) from None
        if not np.isfinite(samples.values).all():
            raise SolveError("the results hold NaN or infinite values")
        return samples

    def _field(self, output: Output, places: bool) -> Samples:
        solved = self._solved
        block = find_block(solved, output)
        if output.corners:
            points = _path(output)[0]
            found = locate(points, solved.nodes, solved.elements)
            nodes = np.concatenate([nodes for nodes, _ in found])
            weights = np.concatenate([weights for _, weights in found])
            used = np.unique(nodes[np.abs(weights) > 1e-3])
            starts = np.cumsum([0, *(len(nodes) for nodes, _ in found[:-1])])
            parts = self._parts(output, block, nodes, used)
            parts = [np.add.reduceat(part * weights[:, None], starts) for part in parts]
            self._note_materials(output, used)
            return Samples(self._component(output, block, parts), None, points)
        ids = wanted_ids(self._deck, output, "NSET")
        if ids is None:
            ids = solved.read(block).nodes
        if not len(ids):
            raise SolveError(f"{output.field} has no values")
        values = self._component(output, block, self._parts(output, block, ids, ids))
        xyz = solved.nodes.values[rows_of(solved.nodes.nodes, ids, "node")] if places else None
        return Samples(values, ids, xyz)

    def _parts(self, output: Output, block: Block, nodes: Integers, used: Integers) -> list[Floats]:
        """Return the field at `nodes`, and its imaginary part if it has one. Only `used` have weight."""
        solved, deck = self._solved, self._deck
        components.check_imaginary_part(deck, block, components.asks_for_peak(_wanted(output), output.reduce))
        blocks = [block]
        if imaginary := components.imaginary_block(deck, solved.frd.blocks, block):
            blocks.append(imaginary)
        parts = []
        for each in blocks:
            result = solved.read(each)
            factor = totals.field_factor(deck, each.name, used)
            parts.append(factor * result.values[rows_of(result.nodes, nodes, "node")])
            if factor != 1:
                self.notes.append(totals.RING_NOTE)
        name, step, wanted = block.name, block.step, _wanted(output)
        self.notes += meaning.check_shells_and_beams(deck, name, step, used, wanted)
        self.notes += meaning.nodal_field_notes(deck, name, step, used, wanted)
        if meaning.is_local_element_field(deck, name, step):
            self.notes += meaning.element_field_notes(deck, solved.elements, used, wanted)
        if name == "FORC":
            parts[0] = parts[0] - self._loads_on_supports(output, nodes)
        if name == "RFL":
            self._note_heat(output, used)
        return parts

    def _component(self, output: Output, block: Block, parts: list[Floats]) -> Floats:
        wanted, has_imaginary = _wanted(output), len(parts) == 2
        if has_imaginary and components.asks_for_peak(wanted, output.reduce):
            self.notes.append("this is the peak in a cycle, from the real and the imaginary part")
            return components.peak(parts[0], parts[1], block.components, wanted, output.reduce)
        if has_imaginary or components.is_real_part(self._deck, block.step, block.name):
            self.notes.append(components.real_part_note(block.name, has_imaginary))
        return component(parts[0], block.components, output.component)

    def _table(self, output: Output) -> Samples:
        deck, wanted = self._deck, _wanted(output)
        table, rows = find_table(self._solved, output)
        name = output.component or ("frequency" if table.name == "frequencies" else None)
        component(table.values[:1], table.components, name)  # A wrong name is the first thing to say.
        rows = totals.distinct_rows(deck, table, rows)
        ids = table.ids[rows]
        values = totals.true_total(deck, table, [each.table for each in self._solved.tables])[rows]
        factor = totals.table_factor(deck, table.name, wanted)
        if factor != 1:
            values = factor * values
            self.notes.append(totals.RING_NOTE)
        self.notes += meaning.table_notes(deck, table, ids, wanted)
        if table.name == "forces":
            values = values - self._loads_on_supports(output, ids)
        elif table.name == "total force":
            values = values - self._loads_on_supports(output, self._members(table)).sum(axis=0)
        elif table.name == "heat generation":
            self._note_heat(output, ids)
        elif table.name == "total heat generation":
            self._note_heat(output, self._members(table))
        elif table.name == "statistics" and name in ("4", "5", "6"):
            self.notes.append(
                "this moment is about the origin; mx, my and mz are about the section's centroid"
            )
        return Samples(component(values, table.components, name), ids, None)

    def _loads_on_supports(self, output: Output, nodes: Integers) -> Floats:
        if output.mode:  # An eigenmode carries no load.
            return np.zeros((len(nodes), 3))
        step, at_end = step_of(self._deck, output), output.increment is None
        loads, notes = reactions.loads_on_supports(self._deck, step, nodes, _wanted(output), at_end)
        self.notes += notes
        return loads

    def _note_heat(self, output: Output, nodes: Integers) -> None:
        if reactions.is_heated(self._deck, step_of(self._deck, output), nodes):
            self.notes.append("this heat includes the heat applied at the nodes")

    def _note_materials(self, output: Output, nodes: Integers) -> None:
        if _name(output) not in meaning.ELEMENT_FIELDS or len(self._deck.find("MATERIAL")) < 2:
            return
        if meaning.joins_materials(self._solved.elements, nodes):
            self.notes.append("the value is an average of two materials that share a node")

    def _members(self, table: DatTable) -> Integers:
        return np.array(self._deck.members(table.set.upper()), dtype=np.int64)


def _name(output: Output) -> str:
    """Return the name of the field or table as CalculiX writes it."""
    return output.field.upper() if output.field else " ".join((output.table or "").lower().split())


def _wanted(output: Output) -> str:
    return (output.component or "").upper()


def _path(output: Output) -> tuple[Floats, Floats]:
    """Return evenly spaced points with the corners among them, and their distances from the start."""
    corners = np.array([[*corner, 0][:3] for corner in output.corners], dtype=float)
    if not np.isfinite(corners).all():
        raise SolveError("a coordinate cannot be computed")
    marks = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1))])
    if output.path and not marks[-1]:
        raise SolveError("the path has no length")
    along = np.union1d(np.linspace(0, marks[-1], output.points or POINTS), marks)
    return np.column_stack([np.interp(along, marks, axis) for axis in corners.T]), along
