"""The initial crack criterion: a crack of half the mean stress criterion's length is meshed, and must grow.

Each candidate crack is a solve of its own, and the weakest governs.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.beams.member import Hole
from orchestrator.criteria.method import Criterion, Outcome, Stressed
from orchestrator.criteria.stresses.glulam import (
    FRACTURE_ENERGIES,
    GLULAM_AND_NOTCH,
    STRENGTHS,
    averaged_alpha,
    averaged_stress,
    scope_notes,
    timber_of,
    wu_factor,
)
from orchestrator.criteria.stresses.hole_edge import (
    NO_TENSION,
    candidates,
    material_length,
    mean_ahead,
    room_ahead,
)
from orchestrator.fem.beam import ModelledBeam
from orchestrator.fem.results.intensity import mode_one_modulus, mode_two_modulus
from orchestrator.fem.shape.geometry import Crack

TIP_ELEMENTS = 600
# A crack stops this far along the room that it has, because its tip must not reach a flange or an edge.
_MOST_OF_ROOM = 0.9
_SHORTEST = 1e-4  # depths
_TOO_SHORT = Outcome(None, note="no value, because the crack would be under 1/10000 of the depth")

GLULAM_COLUMNS = {"G_I_initial_crack": "N/mm", "G_II_initial_crack": "N/mm"}


def intensities(state: Stressed, cracks: list[Crack]) -> list[tuple[float, float]]:
    """Return K_I and K_II of each crack alone, in MPa sqrt(mm), under the reference load."""
    variants = state.variants([replace(state.beam.shape, cracks=(crack,)) for crack in cracks])
    root = math.sqrt(state.beam.depth)
    return [tuple((each.shares @ each.field.extras["intensity"] * root).tolist()) for each in variants]


def ijoist(state: Stressed) -> Outcome:
    """The energy release rate of a crack of length x0 / 2 reaches G_f (Hermelin 2006, eq. 2.16 and 2.19).

    A crack that does not fit is shortened, as in the thesis. A much shorter one would release too little
    energy and overrate the beam, so below half its length the point stress takes its place.
    """
    beam, material = state.beam, state.beam.material
    wanted, cracks, outcomes = material_length(beam) / 2, [], []
    if wanted < _SHORTEST:
        return _TOO_SHORT
    unfit = f"a crack of {wanted * beam.depth:.3g} mm does not fit in the web"
    crowded = False
    for start in candidates(state):
        room = room_ahead(beam.shape, start, 2 * wanted)
        length = min(wanted, _MOST_OF_ROOM * room)
        crowded |= start.stress > 0 and room < 2 * wanted
        if start.stress > 0 and length >= wanted / 2:
            cracks.append(Crack.along(start.point, start.normal, length, TIP_ELEMENTS))
        elif start.stress == math.inf:
            return Outcome(None, note=f"no value, because {unfit}")
        elif start.stress > 0:
            note = f"{unfit}, so the point stress is used"
            outcomes.append(Outcome(material["f_t"] / start.stress, *start.point, note))
    toughness = math.sqrt(material["E_web"] * material["G_f"])
    for crack, (K_I, K_II) in zip(cracks, intensities(state, cracks), strict=True):
        note = f"{unfit}, so it is shortened to {crack.length * beam.depth:.3g} mm"
        if K_I > 0:
            fits = crack.length > 0.999 * wanted
            outcomes.append(Outcome(toughness / math.hypot(K_I, K_II), *crack.mouth, "" if fits else note))
    weakest = min(outcomes, key=lambda outcome: outcome.factor or math.inf, default=NO_TENSION)
    if crowded:
        # A stiff flange holds a nearby tip shut, so that a larger hole can even seem stronger.
        warning = "a crack's tip is nearer to a flange or hole than its length, so this may be too high"
        return weakest._replace(note=", and ".join(filter(None, [weakest.note, warning])))
    return weakest


def glulam(state: Stressed) -> Outcome:
    """A crack along the grain, of half the averaging length, meets Wu's criterion for modes I and II."""
    beam, material = state.beam, state.beam.material
    if any(beam.shape.is_overlaid(beam.shape.holes[index]) for index in beam.judged_holes):
        return Outcome(None, note="no value, because the other layers bridge every crack in the timber")
    cracks = _cracks_along_grain(state)
    if cracks is None:
        return Outcome(None, note="no value, because the crack does not fit in the timber beside the hole")
    if min(crack.length for crack in cracks) < _SHORTEST:
        return _TOO_SHORT
    timber, outcomes = timber_of(beam), []
    E_I, E_II = mode_one_modulus(timber), mode_two_modulus(timber)
    toughness = math.sqrt(E_I * material["G_Ic"]), math.sqrt(E_II * material["G_IIc"])
    for crack, (K_I, K_II) in zip(cracks, intensities(state, cracks), strict=True):
        factor = wu_factor(K_I, K_II, *toughness)
        released = (factor * max(K_I, 0)) ** 2 / E_I, (factor * K_II) ** 2 / E_II
        notes = scope_notes(beam.shape, *crack.mouth)
        if K_I < 0:
            notes.append("the crack is pressed shut and only slides")
        if _grazes(beam.shape.stress_raisers[beam.shape.nearest(crack.mouth[0])], crack):
            notes.append(
                "the crack leaves the hole at a grazing angle, so the value is uncertain by about 5 %"
            )
        extras = dict(zip(GLULAM_COLUMNS, released, strict=True))
        outcomes.append(Outcome(factor, *crack.mouth, ", and ".join(notes), extras))
    return min(outcomes, key=lambda outcome: outcome.factor or math.inf)


def _grazes(hole: Hole, crack: Crack) -> bool:
    """There the capacity changes fast with the place of the crack, while the mean stress hardly does."""
    rise = abs(crack.mouth[1] - hole.offset) - hole.half_flat_y
    return not hole.sharp and rise > hole.radius * math.cos(math.radians(20))


def _cracks_along_grain(state: Stressed) -> list[Crack] | None:
    """Return a crack from where the mean stress peaks on each half of each hole, or from a notch's corner."""
    stress, shape = averaged_stress(state), state.beam.shape
    lines, cracks = stress.lines, []
    assert stress.a_ms is not None
    at_edge = lines.to_edge == 0
    if shape.notch:
        corner = int(np.where(at_edge & (lines.x >= 0), lines.y, -1).argmax())
        return [Crack.along((0.0, shape.notch.y), (1, 0), float(stress.a_ms[corner]) / 2, TIP_ELEMENTS)]
    holes = [shape.holes[index] for index in state.beam.judged_holes]
    for hole, up in itertools.product(holes, (1, -1)):
        centre = hole.position
        half = (
            at_edge & (np.abs(lines.x - centre) < hole.length / 2 + 1e-9) & (up * (lines.y - hole.offset) > 0)
        )
        worst = int(np.where(half, stress.alpha, -1).argmax())
        right = math.copysign(1, lines.x[worst] - centre)
        # The lines of a half come in order from the hole's middle outwards.
        edge = np.flatnonzero(half & (right * (lines.x - centre) > 0))
        rise = up * (lines.y[edge] - hole.offset)
        height = hole.height / 2 if hole.sharp else _peak(rise, stress.alpha[edge])
        length = float(np.interp(height, rise, stress.a_ms[edge])) / 2
        if length > _MOST_OF_ROOM * lines.length[worst]:
            return None
        beside = hole.half_flat_x + math.sqrt(max(hole.radius**2 - max(height - hole.half_flat_y, 0) ** 2, 0))
        mouth = (centre + right * beside, hole.offset + up * height)
        cracks.append(Crack.along(mouth, (right, 0), length, TIP_ELEMENTS))
    return cracks


def _peak(places: Floats, values: Floats) -> float:
    """Return where a parabola through the largest value and its neighbours peaks."""
    at = int(values.argmax())
    if not 0 < at < len(values) - 1:
        return float(places[at])
    near = slice(max(at - 2, 0), at + 3)
    square, linear, _ = np.polyfit(places[near] - places[at], values[near], 2)
    shift = -linear / (2 * square) if square < 0 else 0
    return float(np.clip(places[at] + shift, places[at - 1], places[at + 1]))


def _most_cracks_in_glulam(beam: ModelledBeam) -> int:
    shape = beam.shape
    return 1 if shape.notch else 2 * sum(not shape.is_overlaid(hole) for hole in shape.holes)


def _most_cracks_in_a_web(beam: ModelledBeam) -> int:
    return sum(4 if hole.sharp else 2 for hole in beam.shape.holes)


_MEANING = "A meshed crack, of a length given by the fracture energy, starts to grow"
# A crack has no measure at a point. The mean stress, which is close to it, is shown instead.
METHODS = [
    Criterion(
        name="initial_crack",
        beam_types=GLULAM_AND_NOTCH,
        meaning=_MEANING,
        statistic="mean",
        evaluate=glulam,
        constants=(*STRENGTHS, *FRACTURE_ENERGIES),
        nodal_measure=averaged_alpha,
        columns=GLULAM_COLUMNS,
        further_solves=True,
        most_other_variants=_most_cracks_in_glulam,
        rank=5,
    ),
    Criterion(
        name="initial_crack",
        beam_types=("ijoist",),
        meaning=_MEANING,
        statistic="mean",
        evaluate=ijoist,
        constants=("f_t", "G_f"),
        nodal_measure=mean_ahead,
        further_solves=True,
        most_other_variants=_most_cracks_in_a_web,
        rank=5,
    ),
]
