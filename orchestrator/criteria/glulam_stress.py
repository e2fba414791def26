"""The steps that the glulam criteria share: an effective stress, then its peak or its Weibull integral."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.beams.stiffness import Stiffness
from orchestrator.criteria import glulam_equations as equations
from orchestrator.criteria.base import Outcome, Stressed
from orchestrator.criteria.grain_lines import GrainLines, JoinedLines, grain_lines
from orchestrator.fem.beam import Beam
from orchestrator.fem.shape import Shape

GLULAM_AND_NOTCH = ("glulam", "notch")
STRENGTHS = ("f_t90", "f_v")
FRACTURE_ENERGIES = ("G_Ic", "G_IIc")
WEIBULL_CONSTANTS = ("reference_volume", "weibull_m")

_ROD_END = 3  # diameters around the end of a rod in which no peak counts


@dataclass(frozen=True)
class EffectiveStress:
    """Alpha at the points of `lines`; `a_ms`, in depths, is there if the stresses were averaged."""

    beam: Beam
    lines: GrainLines | JoinedLines
    alpha: Floats
    a_ms: Floats | None = None

    def peak(self) -> Outcome:
        outcome = self._outcome(float(self.alpha[self._worst]))
        if self.alpha[self._worst] < self.alpha.max():
            note = "a higher stress at the end of a rod is left out"
            return outcome._replace(note=", and ".join(filter(None, [outcome.note, note])))
        return outcome

    @cached_property
    def _worst(self) -> int:
        """The peak, but for the ends of rods. A line in a plane model makes the stress there infinite."""
        shape, lines = self.beam.shape, self.lines
        alpha = self.alpha
        for rod in shape.rods:
            diameter = self.beam.member.holes[rod.hole].rods[0].nominal_diameter / self.beam.depth
            for x, y in (rod.start, rod.end):
                radius = min(_ROD_END * diameter, shape.distance(x, y) / 2)
                alpha = np.where(np.hypot(lines.x - x, lines.y - y) < radius, 0, alpha)
        return int(alpha.argmax())

    def weakest_link(self) -> Outcome:
        beam, material = self.beam, self.beam.material
        volume = self.lines.area * (beam.depth**2 * beam.width)
        return self._outcome(
            equations.weakest_link(self.alpha, volume, material["reference_volume"], material["weibull_m"])
        )

    def _outcome(self, utilisation: float) -> Outcome:
        if utilisation == 0:
            return Outcome(None, note="no value, because this load gives no tension across the grain")
        lines, worst = self.lines, self._worst
        x, y, notes = float(lines.x[worst]), float(lines.y[worst]), []
        if self.a_ms is not None:
            if lines.to_edge[worst] <= self.a_ms[worst]:
                x = float(lines.edge_x[worst])
            if lines.length[worst] < self.a_ms[worst]:
                notes.append("the averaging length is shortened to the timber that is there")
            notes += _coarse_averaging(self.beam)
        return Outcome(1 / utilisation, x, y, ", and ".join([*notes, *scope_notes(self.beam.shape, x, y)]))


def timber_of(beam: Beam) -> Stiffness:
    """Return the elastic constants in MPa."""
    return beam.shape.web.stiffness.over(1 / beam.material["E_x"])


def _coarse_averaging(beam: Beam) -> list[str]:
    """Flag sizes near those for which section 8 of the paper finds pfm 30 % too high (180 deep, hole 60)."""
    material, holes = beam.material, beam.shape.holes
    a_ms = equations.tension_length(timber_of(beam), material["f_t90"], material["G_Ic"])
    small_hole = any(a_ms > min(hole.length, hole.height) * beam.depth / 4 for hole in holes)
    if small_hole or a_ms > beam.depth / 12:
        against = "the hole" if small_hole else "the depth"
        return [f"the averaging length of {a_ms:.0f} mm is large against {against}, so this may be too high"]
    return []


def scope_notes(shape: Shape, x: float, y: float) -> list[str]:
    notes = []
    if shape.distance(x, y) > 0.1:
        notes.append(f"the most stressed point is not at {'the notch' if shape.notch else 'a hole'}")
    if shape.holes and shape.is_overlaid(shape.holes[shape.nearest(x)]):
        notes.append("the timber is held by the other layers, so this is its first crack and not a capacity")
    return notes


def local_stress(state: Stressed, *, shear: bool) -> EffectiveStress:
    lines, material = grain_lines(state.field, state.beam), state.beam.material
    sigma_y, tau = lines.local(state.shares)
    alpha = equations.effective_stress(sigma_y, tau, material["f_t90"], material["f_v"] if shear else np.inf)
    return EffectiveStress(state.beam, lines, alpha)


@lru_cache(maxsize=1)
def averaged_stress(state: Stressed) -> EffectiveStress:
    return average_along(grain_lines(state.field, state.beam), state)


def average_along(lines: GrainLines | JoinedLines, state: Stressed) -> EffectiveStress:
    beam, material = state.beam, state.beam.material
    strengths = material["f_t90"], material["f_v"]
    timber = timber_of(beam)
    sigma_y, tau = lines.local(state.shares)
    a_ms = equations.surface_length(sigma_y, tau, timber, *strengths, material["G_Ic"], material["G_IIc"])
    a_ms /= beam.depth
    sigma_y, tau = lines.averaged(state.shares, equations.averaging_length(a_ms, lines.to_edge))
    return EffectiveStress(beam, lines, equations.effective_stress(sigma_y, tau, *strengths), a_ms)
