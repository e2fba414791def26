"""The built-in solver: SciPy's sparse solver on the deck's own mesh, ties and forces.

It integrates and recovers stresses as CalculiX does for CPS6: three points per element, a linear
extrapolation to the nodes, and the plain mean of the elements that meet there.
"""

from pathlib import Path

import numpy as np
import scipy.sparse as sparse
from scipy.linalg import solve_triangular
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import SuperLU, splu

from orchestrator.base.arrays import Floats, Integers
from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.render import Templates
from orchestrator.fem.mesh.elements import GAUSS_POINTS, Mesh, jacobians, shape_gradients
from orchestrator.fem.mesh.problem import MeshedProblem, Solution

_NODES = np.array([[0, 0], [2, 0], [0, 2], [1, 0], [1, 1], [0, 1]]) / 2
_TO_NODES = np.c_[np.ones(6), _NODES] @ np.linalg.inv(np.c_[np.ones(3), GAUSS_POINTS])
_BLOCK = 96
_HELD = -1  # in place of the number of an unknown


def solve(problem: MeshedProblem, templates: Templates, folder: Path) -> Solution:
    """Solve every load of the problem with one factorisation. It needs no deck and writes no file."""
    factors, to_nodes, stress_operator = _factorise(problem)
    forces = to_nodes.T @ problem.forces.reshape(len(problem.loads), -1).T
    solved = factors.solve(np.pad(forces, ((0, factors.shape[0] - len(forces)), (0, 0))))
    timber, *rods, _ = np.split(solved, np.cumsum([len(forces), *(len(rod.points) for rod in problem.rods)]))
    displacement = (to_nodes @ timber).T.reshape(problem.forces.shape)
    stress = _nodal_stress(problem.mesh, stress_operator, displacement)
    return Solution(displacement, stress, tuple(rod.T for rod in rods))


def flexibility(problem: MeshedProblem, forces: sparse.csc_array) -> Floats:
    """Return the work of each column of `forces` on the displacements that each other causes: F^T K^-1 F.

    The rows are x and y of each node in turn, and then the points of the rods. With K = L D L^T this needs
    only L^-1 F, and of that only the few rows that forces at few nodes reach.
    """
    factors, to_nodes, _ = _factorise(problem)
    if not np.array_equal(factors.perm_r, factors.perm_c):
        raise SolveError("the stiffness matrix is not positive definite")
    on_rods = sparse.eye_array(factors.shape[0] - to_nodes.shape[1])
    ordered = (sparse.block_diag([to_nodes.T, on_rods], format="csr") @ forces)[np.argsort(factors.perm_r)]
    lower = factors.L
    steps = dijkstra(abs(lower.T), indices=np.unique(ordered.nonzero()[0]), unweighted=True, min_only=True)
    rows = np.flatnonzero(np.isfinite(steps))
    reached, half = lower[:, rows].tocsr()[rows], ordered[rows].toarray()
    # Forward substitution by blocks of rows, which is several times as fast as SciPy's for so many forces.
    for start in range(0, len(rows), _BLOCK):
        block = slice(start, start + _BLOCK)
        strip = reached[block]
        rest = half[block] - strip[:, :start] @ half[:start]
        half[block] = solve_triangular(strip[:, block].toarray(), rest, lower=True, check_finite=False)
    half /= np.sqrt(factors.U.diagonal()[rows])[:, None]
    return half.T @ half


def _factorise(problem: MeshedProblem) -> tuple[SuperLU, sparse.csr_array, Floats]:
    """Return the factors of the stiffness, the map from its unknowns to the nodes, and each element's D B."""
    mesh = problem.mesh
    elasticity = np.array([layer.stiffness.matrix() for layer in problem.layers])[mesh.layer]
    thickness = np.array([layer.thickness for layer in problem.layers])[mesh.layer]
    strain = _strain_operator(mesh)
    stress_operator = elasticity[:, None] @ strain
    volume = jacobians(mesh, GAUSS_POINTS) * thickness[:, None] / 6

    unknowns = _number_unknowns(problem)
    to_nodes = _to_nodes(unknowns.ravel())
    stiffness = _stiffness(unknowns[mesh.elements], strain, stress_operator * volume[..., None, None])
    if problem.rods:
        stiffness = _with_rods(problem, stiffness, to_nodes)
    try:
        factors = splu(
            stiffness.tocsc(),
            "MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            relax=1,  # SuperLU's defaults for these two suit denser matrices, and take a quarter longer
            panel_size=2,
            options={"SymmetricMode": True},
        )
    except RuntimeError as error:
        raise SolveError(f"the stiffness matrix is singular ({error})") from error
    return factors, to_nodes, stress_operator


def _with_rods(
    problem: MeshedProblem, timber: sparse.csc_array, to_nodes: sparse.csr_array
) -> sparse.csr_array:
    """Return the stiffness with the rods' displacements as further unknowns."""
    links, along, bond = [], [], []
    for rod in problem.rods:
        count = len(rod.points)
        stretch = sparse.eye_array(count - 1, count, k=1) - sparse.eye_array(count - 1, count)
        links.append(rod.link * stretch.T @ stretch)
        shares, columns = rod.weights[..., None] * rod.direction, 2 * rod.nodes[..., None] + (0, 1)
        rows = np.repeat(np.arange(count), 12)
        along.append(sparse.coo_array((shares.ravel(), (rows, columns.ravel())), (count, to_nodes.shape[0])))
        bond += [rod.bond] * count
    slip = sparse.hstack([-sparse.vstack(along) @ to_nodes, sparse.eye_array(len(bond))])
    return sparse.block_diag([timber, *links]) + slip.T @ sparse.diags_array(bond) @ slip


def _strain_operator(mesh: Mesh) -> Floats:
    """Return B, (elements, points, 3, 12): the strains from an element's x and y displacements in turn."""
    by_r, by_s = shape_gradients(GAUSS_POINTS).transpose(1, 0, 2)
    x, y = mesh.nodes[mesh.elements].transpose(2, 0, 1)
    # The chain rule, with the inverse of the Jacobian matrix written out.
    jacobian = jacobians(mesh, GAUSS_POINTS)
    r_by_x, s_by_x = y @ by_s.T / jacobian, -y @ by_r.T / jacobian
    r_by_y, s_by_y = -x @ by_s.T / jacobian, x @ by_r.T / jacobian
    by_x = r_by_x[..., None] * by_r + s_by_x[..., None] * by_s
    by_y = r_by_y[..., None] * by_r + s_by_y[..., None] * by_s
    operator = np.zeros((*by_x.shape[:2], 3, 6, 2))
    operator[:, :, 0, :, 0] = operator[:, :, 2, :, 1] = by_x
    operator[:, :, 1, :, 1] = operator[:, :, 2, :, 0] = by_y
    return operator.reshape(*by_x.shape[:2], 3, 12)


def _number_unknowns(problem: MeshedProblem) -> Integers:
    """Return the unknown of each displacement, (nodes, 2). A tied node shares those of its leader."""
    follows, leads = problem.mesh.ties.T
    node, direction = np.array(problem.held).T
    free = np.ones(problem.mesh.nodes.shape, dtype=bool)
    free[follows] = free[node, direction] = False
    unknowns = np.full(free.shape, _HELD)
    unknowns[free] = np.arange(free.sum())
    unknowns[follows] = unknowns[leads]
    return unknowns


def _to_nodes(unknowns: Integers) -> sparse.csr_array:
    """Return the map from the unknowns to the displacements of all nodes."""
    moving = np.flatnonzero(unknowns != _HELD)
    size = len(unknowns), unknowns.max() + 1
    return sparse.csr_array((np.ones(len(moving)), (moving, unknowns[moving])), size)


def _stiffness(unknowns: Integers, strain: Floats, weighted_stress: Floats) -> sparse.csc_array:
    """Return the sum of B^T D B dV over the elements, whose unknowns are (elements, 6, 2)."""
    count = len(unknowns)
    blocks = strain.reshape(count, 9, 12).transpose(0, 2, 1) @ weighted_stress.reshape(count, 9, 12)
    numbers = unknowns.reshape(count, 12).astype(np.int32)
    rows, columns = np.repeat(numbers, 12, axis=1).ravel(), np.tile(numbers, 12).ravel()
    moving = (rows != _HELD) & (columns != _HELD)
    return sparse.csc_array((blocks.ravel()[moving], (rows[moving], columns[moving])))


def _nodal_stress(mesh: Mesh, stress_operator: Floats, displacement: Floats) -> Floats:
    """Return the stresses (loads, nodes, 3) from the displacements (loads, nodes, 2)."""
    count, loads = len(mesh.elements), len(displacement)
    of_elements = displacement[:, mesh.elements].reshape(loads, count, 12).transpose(1, 2, 0)
    at_points = stress_operator.reshape(count, 9, 12) @ of_elements
    at_nodes = _TO_NODES @ at_points.reshape(count, 3, 3 * loads)
    nodes = mesh.elements.ravel()
    sums = np.array([np.bincount(nodes, each) for each in at_nodes.reshape(len(nodes), -1).T])
    return (sums / np.bincount(nodes)).reshape(3, loads, -1).transpose(1, 2, 0).copy()
