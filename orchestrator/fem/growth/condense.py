"""One factorisation reduces a beam that is split along its crack paths to the gaps between their faces.

Each pair of nodes on a path has two gaps: its opening, and then its sliding. The pairs run from the mouth
of the first path to its end, and then along the second. All is at unit depth, width and E_x.
"""

import numpy as np
import scipy.sparse as sparse

from orchestrator.base.arrays import Floats, Integers
from orchestrator.fem.growth.paths import gauges
from orchestrator.fem.mesh.problem import MeshedProblem
from orchestrator.fem.shape.geometry import Shape
from orchestrator.fem.solvers.builtin import flexibility


def condense(shape: Shape, problem: MeshedProblem) -> dict[str, Floats]:
    """Return the arrays from which `SplitBeam` finds every state of the cracks.

    The work of a pair of opposite forces is the gap between their nodes, or the force in a rod's link. So
    one matrix of flexibilities holds all that is needed.
    """
    mesh, in_rods = problem.mesh, gauges(shape)
    starts = np.cumsum([mesh.nodes.size, *(len(rod.points) for rod in problem.rods)])
    columns = []
    for crack, faces in zip(shape.cracks, mesh.crack_faces, strict=True):
        # Looking towards the tip, the left face is the upper one if the crack runs to the right.
        right, left = (2 * faces[::-1].T[..., None] + (1, 0)).reshape(2, -1)
        columns.append(_pairs(left, right, np.sign(crack.tip[0] - crack.mouth[0]), starts[-1]))
    count = sum(each.shape[1] for each in columns)
    for gauge in in_rods:
        rod = problem.rods[gauge.rod]
        link = np.clip([round(gauge.share * len(rod.points)) - 1], 0, len(rod.points) - 2)
        columns.append(_pairs(starts[gauge.rod] + link + 1, starts[gauge.rod] + link, rod.link, starts[-1]))
    loads = np.pad(problem.forces.reshape(len(problem.loads), -1), ((0, 0), (0, starts[-1] - starts[0])))
    work = flexibility(problem, sparse.hstack([*columns, sparse.csc_array(loads.T)], format="csc"))

    gaps, rods, loaded = slice(count), slice(count, count + len(in_rods)), slice(count + len(in_rods), None)
    stiffness = np.linalg.inv(work[gaps, gaps])
    closing = work[loaded, gaps] @ stiffness
    return {
        # Single precision halves the store. The Cholesky factor bears it, while the matrix itself would not.
        "stiffness root": np.linalg.cholesky(stiffness)[np.tril_indices(count)].astype(np.float32),
        "closing": closing,
        "rods closed": work[loaded, rods] - closing @ work[gaps, rods],
        "rods per gap": (stiffness @ work[gaps, rods]).astype(np.float32),
        "pairs": np.array([len(faces) for faces in mesh.crack_faces]),
    }


def _pairs(pushed: Integers, pulled: Integers, force: float, rows: int) -> sparse.csc_array:
    """Return a column for each pair of rows, with `force` in the one and its opposite in the other."""
    values, columns = np.repeat([force, -force], len(pushed)), np.tile(np.arange(len(pushed)), 2)
    return sparse.csc_array((values, (np.concatenate([pushed, pulled]), columns)), (rows, len(pushed)))
