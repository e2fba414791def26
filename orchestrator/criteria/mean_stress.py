"""The mean stress criterion: the stress, averaged over a length of the material, reaches the strength."""

import numpy as np

from orchestrator.criteria import initial_crack, point_stress
from orchestrator.criteria.method import Criterion, Outcome, Stressed
from orchestrator.criteria.stresses.glulam import (
    FRACTURE_ENERGIES,
    GLULAM_AND_NOTCH,
    STRENGTHS,
    averaged_alpha,
    averaged_stress,
)
from orchestrator.criteria.stresses.hole_edge import (
    NO_TENSION,
    candidates,
    first_principal,
    material_length,
    mean_ahead,
    room_ahead,
)

# Gauss points on [0, 1], drawn towards 0 by a cube so that they also integrate a singular corner.
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_ALONG = ((_ROOTS + 1) / 2) ** 3
_SHARE = 1.5 * ((_ROOTS + 1) / 2) ** 2 * _WEIGHTS

_TREATMENTS = {
    "shortened": "the path is shortened to {:.3g} mm",
    "extended": "the stress after {:.3g} mm is continued",
    "point_stress": "the point stress criterion is used",
    "initial_crack": "the initial crack criterion is used",
}


def glulam(state: Stressed) -> Outcome:
    return averaged_stress(state).peak()


def ijoist(state: Stressed) -> Outcome:
    """The mean first principal stress along the edge's normal reaches f_t (Hermelin 2006, eq. 4.3).

    Where x0 does not fit in the web, `short_path` chooses among the four treatments of section 4.9.
    """
    beam, treatment = state.beam, dict(state.beam.options)["short_path"]
    x0, starts = material_length(beam), [each for each in candidates(state) if each.stress > 0]
    if not starts:
        return NO_TENSION
    lengths = np.array([room_ahead(beam.shape, start, x0) for start in starts])
    paths = [
        np.add(start.point, np.outer(length * np.append(_ALONG, 1), start.normal))
        for start, length in zip(starts, lengths, strict=True)
    ]
    stress = np.tensordot(state.shares, state.field.at(np.concatenate(paths)), axes=1)
    sigma_1 = first_principal(stress).reshape(len(paths), -1)
    means, short = sigma_1[:, :-1] @ _SHARE, lengths < x0
    first = int(means.argmax())
    if not short[first]:
        return Outcome(beam.material["f_t"] / float(means[first]), *starts[first].point)
    if beam.shape.holes[starts[first].hole].sharp and lengths[first] < 2e-3:
        return Outcome(None, note="no value, because a sharp corner touches the flange; give a corner_radius")
    note = f"x0 = {x0 * beam.depth:.3g} mm does not fit in the web, so "
    note += _TREATMENTS[treatment].format(lengths[first] * beam.depth)
    if treatment in ("point_stress", "initial_crack"):
        other = (point_stress if treatment == "point_stress" else initial_crack).ijoist(state)
        return Outcome(other.factor, other.x, other.y, ": ".join(filter(None, [note, other.note])))
    if treatment == "extended":
        means += (1 - lengths / x0) * (sigma_1[:, -1] - means)
    worst = int(means.argmax())
    return Outcome(beam.material["f_t"] / float(means[worst]), *starts[worst].point, note)


_MEANING = "The stress, averaged over a length given by the fracture energy, reaches the strength"
METHODS = [
    Criterion(
        name="mean_stress",
        beam_types=GLULAM_AND_NOTCH,
        meaning=_MEANING,
        statistic="mean",
        evaluate=glulam,
        constants=(*STRENGTHS, *FRACTURE_ENERGIES),
        nodal_measure=averaged_alpha,
        rank=2,
    ),
    Criterion(
        name="mean_stress",
        beam_types=("ijoist",),
        meaning=_MEANING,
        statistic="mean",
        evaluate=ijoist,
        constants=("f_t", "G_f"),
        nodal_measure=mean_ahead,
        rank=2,
    ),
]
