"""The few cases that the report shows in full: their beams, their loads, and the change on a finer mesh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd
from markupsafe import Markup

from orchestrator.beams.member import Hole, Member, least_gap
from orchestrator.beams.reader import FILM
from orchestrator.criteria.judging import hole_results, volume_effect
from orchestrator.criteria.method import Method, Rule
from orchestrator.fem.beam import ModelledBeam
from orchestrator.fem.shape.geometry import Shape
from orchestrator.models.beam.columns import LOADS, column
from orchestrator.models.computation import SolvedBeam
from orchestrator.report.drawing import draw_beam, mm
from orchestrator.study.results import StudyResults
from orchestrator.study.study import Study

# A change beyond this on the finer mesh is flagged.
MESH_TOLERANCE = 0.01


def four_digits(value: float) -> str:
    """Return a result to four digits, with the zeros that end it."""
    text = f"{value:.0f}" if 999.95 <= abs(value) < 1e7 else f"{value:#.4g}"
    return text.replace("-", "\N{MINUS SIGN}") if value else "0"


class HoleLine(NamedTuple):
    """A line of the table of holes, as text."""

    criterion: str
    hole: str
    load: str
    interaction: str = ""
    volume_effect: str = ""


@dataclass(frozen=True)
class ShownCase:
    number: int
    role: str  # why it is shown, such as the lowest capacity
    solved: SolvedBeam

    def load(self, factor: float | None, hole: int | None = None) -> str:
        """Return the load at this factor, in the terms of results.csv; V is at the hole with this index."""
        loading = self.solved.beam.loading
        if factor is None:
            return "no value"
        if hole is not None:
            shear = abs(loading.shears[hole])
        else:  # Where the holes differ in their shear force, only the load itself says it all.
            shear = loading.shear if len(set(loading.shears)) < 2 else 0
        loads = []
        if shear and not loading.alternatives:  # Each method and hole may have its own worst one.
            loads.append(f"V = {four_digits(factor * shear / 1000)} kN")
        if self.solved.beam.member.is_whole_beam and not loading.forces_given:
            loads.append(f"P = {four_digits(factor / 1000)} kN")
        if loading.forces_given:
            loads.append(f"load factor {four_digits(factor)}")
        return ", ".join(loads)

    def hole_rows(self) -> list[HoleLine]:
        """Return each hole's own result by each method, if the beam has several [[hole]]."""
        beam, rows = self.solved.beam, []
        criteria = {each.name: each for each in self.solved.criteria}
        for name, outcome in self.solved.outcomes.items():
            results = hole_results(outcome)
            for index in sorted(range(len(results)), key=beam.hole_number):
                own, interaction = results[index].own, results[index].interaction
                text = f"{interaction:.3f}" if interaction else ""
                rows.append(HoleLine(name, str(beam.hole_number(index)), self.load(own, index), text))
            if name in criteria and criteria[name].weibull and (volume := volume_effect(outcome)):
                rows.append(HoleLine(name, "all", self.load(outcome.factor), volume_effect=f"{volume:.3f}"))
        return rows


def shown_cases(study: Study, results: StudyResults) -> list[ShownCase]:
    outputs = results.table[["status", *study.outputs]]  # without the user's columns, whatever their names
    cases = []
    for index, role in _representatives(outputs, study.model.methods).items():
        if solved := results.computation.solved_beam(index):
            cases.append(ShownCase(index + 1, role, solved))
    return cases


def _representatives(results: pd.DataFrame, methods: Sequence[Method]) -> dict[int, str]:
    """Return the rows with the lowest, median and highest capacity by the first method that has one."""
    rules_last = sorted(methods, key=lambda method: isinstance(method, Rule))
    for name in (column(quantity, method.name) for method in rules_last for quantity in LOADS):
        if name in results and len(ranked := results[name].dropna().sort_values(kind="stable")):
            if ranked.iloc[0] == ranked.iloc[-1]:
                return {int(ranked.index[0]): ""}
            rows = {int(ranked.index[0]): f"lowest {name}"}
            if len(ranked) > 2:
                rows[int(ranked.index[len(ranked) // 2])] = f"median {name}"
            return rows | {int(ranked.index[-1]): f"highest {name}"}
    for status in ("ok", "failed", "pending"):
        if len(found := results.index[results["status"] == status]):
            return {int(found[0]): "without a capacity"}
    return {}


def beam_drawing(beam: ModelledBeam) -> Markup:
    senses, symbol = beam.loading.senses[: len(beam.member.holes)], "" if beam.loading.forces_given else "P"
    names = [str(hole.number) for hole in beam.member.holes] if beam.shape.windows else []
    return draw_beam(beam.member, describe(beam), senses=senses, hole_names=names, load_symbol=symbol)


def describe(beam: ModelledBeam) -> str:
    """Return the opening, the reinforcement and the load in words."""
    member = beam.member
    if beam.shape.windows:
        return f"{_each_hole(beam)} {_load_in_words(beam)}"
    words = [f"End notch {mm(member.notch.depth)} mm deep"] if member.notch else _row_of_holes(member.holes)
    if _has_film(beam.shape):
        words.append("as meshed, with a film of web left where it touches a flange")
    return f"{', '.join([*words, *_reinforcement(member, member.holes)])}. {_load_in_words(beam)}"


def _each_hole(beam: ModelledBeam) -> str:
    sentences = []
    for hole in sorted(beam.member.holes, key=lambda each: each.number):
        words = [*_row_of_holes((hole,), f"Hole {hole.number}"), *_reinforcement(beam.member, (hole,))]
        sentences.append(f"{', '.join(words)}.")
    if _has_film(beam.shape):
        sentences.append("A hole that touches a flange is meshed with a film of web between them.")
    return " ".join(sentences)


def _row_of_holes(holes: tuple[Hole, ...], name: str = "Hole") -> list[str]:
    hole, count = holes[0], len(holes)
    if hole.half_flat_x or hole.half_flat_y:
        corners = "sharp corners" if hole.sharp else f"corner radius {mm(hole.radius)} mm"
        size = f"{mm(hole.length)} \N{MULTIPLICATION SIGN} {mm(hole.height)} mm with {corners}"
    else:
        size = f"diameter {mm(hole.height)} mm"
    words = [f"{name} of {size}"]
    if count > 1:
        words = [f"{count} holes of {size}", f"{mm(least_gap(holes))} mm clear between them"]
    if hole.offset:
        words.append(f"centre {mm(abs(hole.offset))} mm {'above' if hole.offset > 0 else 'below'} mid-depth")
    return words


def _has_film(shape: Shape) -> bool:
    return any(shape.ligament(hole, side) < 1.01 * FILM for hole in shape.holes for side in (1, -1))


def _reinforcement(member: Member, holes: tuple[Hole, ...]) -> list[str]:
    if member.section.cross_layers:
        return [f"cross layers of {member.section.cross_layers:.4g} mm together"]
    for hole in holes:
        if hole.rods:
            return [f"rods as drawn, {hole.rods[0].count} across the width"]
        if hole.panels:
            return [f"a panel of {hole.panels.thickness:.4g} mm on each face"]
    return []


def _load_in_words(beam: ModelledBeam) -> str:
    member = beam.member
    if member.supports:
        lengths = {each.bearing_length for each in member.supports}
        lengths |= {each.bearing_length for each in member.statics.points}
        return f"Forces are spread over {' or '.join(mm(length) for length in sorted(lengths))} mm."
    N, V, M = beam.loading.load
    if beam.loading.forces_given:
        forces = f"N = {N / 1e3:.5g} kN, V = {V / 1e3:.5g} kN and M = {M * beam.depth / 1e6:.5g} kNm"
    else:
        forces = f"M = {M:.4g} V \N{MIDDLE DOT} depth"
        if N:
            forces += f" and N = {N:.4g} V"
    middle = "the hole's centre" if len(member.holes) == 1 else "the middle of the row"
    forces = forces.replace("-", "\N{MINUS SIGN}")
    return f"A segment of a beam, with {forces} at {middle}."


class FinerMesh(NamedTuple):
    """Load factors on the finer mesh, or in `missing` why there are none."""

    factors: Mapping[str, float | None] = {}
    nodes: int = 0
    left_out: Sequence[str] = ()  # a sentence for each criterion that is not checked
    missing: str = ""


class MeshComparison(NamedTuple):
    case: int
    criterion: str
    nodes: tuple[int, int]
    loads: tuple[str, str]
    change: float

    @property
    def converged(self) -> bool:
        return abs(self.change) <= MESH_TOLERANCE


def compare_meshes(
    cases: Sequence[ShownCase], checks: Mapping[int, FinerMesh]
) -> tuple[list[MeshComparison], list[str]]:
    """Return the capacities on both meshes, and a sentence for each that cannot be compared."""
    rows, gaps = [], []
    for case in cases:
        if case.solved.field is None or (refined := checks.get(case.number)) is None:
            continue
        if refined.missing:
            gaps.append(f"Case {case.number} has no spot check: {refined.missing.rstrip('.')}.")
        gaps += [f"Case {case.number}: {reason}." for reason in refined.left_out]
        for name, fine in refined.factors.items():
            if (coarse := case.solved.outcomes[name].factor) and fine:
                nodes = len(case.solved.field.nodes), refined.nodes
                loads = case.load(coarse), case.load(fine)
                rows.append(MeshComparison(case.number, name, nodes, loads, fine / coarse - 1))
            else:
                meshes = "one of the two meshes" if coarse or fine else "either mesh"
                gaps.append(f"Case {case.number}: {name} has no value on {meshes}.")
    return rows, gaps
