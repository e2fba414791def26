"""The steps that the glulam criteria share: an effective stress, then its peak or its Weibull integral.

The equations are those of Danielsson and Gustafsson 2011, Eur. J. Wood Prod. 69, 407-419. x runs along the
grain and tension is positive. Stresses and moduli are in MPa, lengths in mm and fracture energies in N/mm.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.beams.materials import Stiffness
from orchestrator.criteria.method import Outcome, Stressed
from orchestrator.criteria.stresses.grain_lines import GrainLines, JoinedLines, grain_lines
from orchestrator.fem.beam import ModelledBeam
from orchestrator.fem.results.intensity import mode_one_modulus
from orchestrator.fem.shape.geometry import Shape

GLULAM_AND_NOTCH = ("glulam", "notch")
STRENGTHS = ("f_t90", "f_v")
FRACTURE_ENERGIES = ("G_Ic", "G_IIc")
WEIBULL_CONSTANTS = ("reference_volume", "weibull_m")
_ROD_END = 3  # diameters around the end of a rod in which no peak counts


def effective_stress(sigma_y: Floats, tau: Floats, f_t90: float, f_v: float) -> Floats:
    """Return alpha of eq. 5 and 6 (no unit; 1 is failure). Compression across the grain does not count."""
    return np.sqrt((np.maximum(sigma_y, 0) / f_t90) ** 2 + (tau / f_v) ** 2)


def wu_factor(K_I: float, K_II: float, K_Ic: float, K_IIc: float) -> float:
    """Return the factor on both K at which K_I / K_Ic + (K_II / K_IIc)^2 = 1; all in one unit.

    This is Wu's criterion, which eq. 7 is derived from. A crack that is pressed shut counts by K_II alone.
    """
    opening, sliding = max(K_I, 0) / K_Ic, K_II / K_IIc
    return 2 / (opening + math.hypot(opening, 2 * sliding))


def tension_length(timber: Stiffness, f_t90: float, G_Ic: float) -> float:
    """Return a_ms in mm for pure tension across the grain (beside eq. 12)."""
    return 2 / math.pi * mode_one_modulus(timber) * G_Ic / f_t90**2


def surface_length(
    sigma_y: Floats, tau: Floats, timber: Stiffness, f_t90: float, f_v: float, G_Ic: float, G_IIc: float
) -> Floats:
    """Return a_ms of eq. 7 in mm: the averaging length from a free edge, for the mix k = tau / sigma_y.

    The equation is multiplied out by sigma_y^2, so that it holds in pure shear too. That value also
    serves under compression and where there is no stress.
    """
    opening = np.maximum(sigma_y, 0)
    sliding = tau**2 + 1e-200
    c = math.sqrt(timber.E_y / timber.E_x) * G_Ic / G_IIc
    mixed = (opening**2 + sliding * (f_t90 / f_v) ** 2) / (
        opening + np.sqrt(opening**2 + 4 * c * sliding)
    ) ** 2
    return 4 * tension_length(timber, f_t90, G_Ic) * mixed


def averaging_length(a_ms: Floats, x_d: Floats) -> Floats:
    """Return a_m of eq. 8, at the distance x_d along the grain from a free edge; all in one unit."""
    return np.clip(2 * x_d, a_ms, 2 * a_ms)


def weakest_link(alpha: Floats, volume: Floats, reference_volume: float, m: float) -> float:
    """Return alpha_global of eq. 4 from alpha in each of the volumes (mm3); 1 is the mean failure load."""
    peak = float(alpha.max())
    if peak == 0:
        return 0.0
    # The floor keeps a large m clear of subnormal numbers, which are slow and add nothing.
    relative = np.maximum(alpha / peak, 1e-250 ** (1 / max(m, 1)))
    return peak * float(relative**m @ volume / reference_volume) ** (1 / m)


@dataclass(frozen=True)
class EffectiveStress:
    """Alpha at the points of `lines`; `a_ms`, in depths, is there if the stresses were averaged."""

    beam: ModelledBeam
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
            weakest_link(self.alpha, volume, material["reference_volume"], material["weibull_m"])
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


def timber_of(beam: ModelledBeam) -> Stiffness:
    """Return the elastic constants in MPa."""
    return beam.shape.web.stiffness.over(1 / beam.material["E_x"])


def _coarse_averaging(beam: ModelledBeam) -> list[str]:
    """Flag sizes near those for which section 8 of the paper finds pfm 30 % too high (180 deep, hole 60)."""
    material, holes = beam.material, beam.shape.holes
    a_ms = tension_length(timber_of(beam), material["f_t90"], material["G_Ic"])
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
    alpha = effective_stress(sigma_y, tau, material["f_t90"], material["f_v"] if shear else np.inf)
    return EffectiveStress(state.beam, lines, alpha)


@lru_cache(maxsize=1)
def averaged_stress(state: Stressed) -> EffectiveStress:
    return average_along(grain_lines(state.field, state.beam), state)


def average_along(lines: GrainLines | JoinedLines, state: Stressed) -> EffectiveStress:
    beam, material = state.beam, state.beam.material
    strengths = material["f_t90"], material["f_v"]
    timber = timber_of(beam)
    sigma_y, tau = lines.local(state.shares)
    a_ms = surface_length(sigma_y, tau, timber, *strengths, material["G_Ic"], material["G_IIc"])
    a_ms /= beam.depth
    sigma_y, tau = lines.averaged(state.shares, averaging_length(a_ms, lines.to_edge))
    return EffectiveStress(beam, lines, effective_stress(sigma_y, tau, *strengths), a_ms)


def local_alpha(state: Stressed, *, shear: bool = True) -> Floats:
    """Return the effective stress of glulam from the stresses at the node itself."""
    _, sigma_y, tau = state.nodal_stress.T
    material = state.beam.material
    return effective_stress(sigma_y, tau, material["f_t90"], material["f_v"] if shear else np.inf)


def averaged_alpha(state: Stressed) -> Floats:
    """Return the effective stress of glulam from averaged stresses, at the sample nearest to each node."""
    from scipy.spatial import KDTree  # It is slow to import, and a run does not need it.

    averaged = averaged_stress(state)
    samples = KDTree(np.column_stack([averaged.lines.x, averaged.lines.y]))
    _, nearest = samples.query(state.field.nodes)
    return averaged.alpha[nearest]
