"""The built-in solver: scikit-fem and SciPy on the deck's own mesh, ties and forces.

It integrates and recovers stresses as CalculiX does for CPS6: three points per element, a linear
extrapolation to the nodes, and the plain mean of the elements that meet there.
"""

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import splu
from skfem import Basis, ElementTriP2, MeshTri2

from orchestrator.base.arrays import Floats
from orchestrator.base.errors import SolveError
from orchestrator.fem.mesh import GAUSS_POINTS, Mesh
from orchestrator.fem.solution import Solution
from orchestrator.fem.tractions import MeshedProblem

_NODES = np.array([[0, 0], [2, 0], [0, 2], [1, 0], [1, 1], [0, 1]]) / 2
_TO_NODES = np.c_[np.ones(6), _NODES] @ np.linalg.inv(np.c_[np.ones(3), GAUSS_POINTS])


def solve(problem: MeshedProblem) -> Solution:
    """Solve every load of the problem with one factorisation."""
    mesh = problem.mesh
    basis = Basis(
        MeshTri2(np.ascontiguousarray(mesh.nodes.T), np.ascontiguousarray(mesh.elements.T)),
        ElementTriP2(),
        quadrature=(GAUSS_POINTS.T, np.full(3, 1 / 6)),
    )
    elasticity = np.array([layer.stiffness.matrix() for layer in problem.layers])[mesh.layer]
    thickness = np.array([layer.thickness for layer in problem.layers])[mesh.layer]
    strain = _strain_operator(basis)
    stress_operator = elasticity[:, None] @ strain
    volume = basis.dx * thickness[:, None]

    to_nodes = _from_free(problem)
    stiffness = to_nodes.T @ _stiffness(mesh, strain, stress_operator * volume[..., None, None]) @ to_nodes
    if problem.rods:
        stiffness = _with_rods(problem, stiffness, to_nodes)
    try:
        factors = splu(
            stiffness.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
    except RuntimeError as error:
        raise SolveError(f"the stiffness matrix is singular ({error})") from error
    forces = to_nodes.T @ problem.forces.reshape(len(problem.loads), -1).T
    solved = factors.solve(np.pad(forces, ((0, stiffness.shape[0] - len(forces)), (0, 0))))
    timber, *rods, _ = np.split(solved, np.cumsum([len(forces), *(len(rod.points) for rod in problem.rods)]))
    displacement = (to_nodes @ timber).T.reshape(problem.forces.shape)
    stress = np.array([_nodal_stress(mesh, stress_operator, u) for u in displacement])
    return Solution(displacement, stress, tuple(rod.T for rod in rods))


def _with_rods(
    problem: MeshedProblem, timber: sparse.csr_array, to_nodes: sparse.csr_array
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


def _strain_operator(basis: Basis) -> Floats:
    """Return B, (elements, points, 3, 12): the strains from an element's x and y displacements in turn."""
    by_x, by_y = np.array([function[0].grad for function in basis.basis]).transpose(1, 2, 3, 0)
    operator = np.zeros((*by_x.shape[:2], 3, 6, 2))
    operator[:, :, 0, :, 0] = operator[:, :, 2, :, 1] = by_x
    operator[:, :, 1, :, 1] = operator[:, :, 2, :, 0] = by_y
    return operator.reshape(*by_x.shape[:2], 3, 12)


def _stiffness(mesh: Mesh, strain: Floats, weighted_stress: Floats) -> sparse.csr_array:
    """Return the sum of B^T D B dV, with each node's two displacements side by side."""
    count = len(mesh.elements)
    blocks = strain.reshape(count, 9, 12).transpose(0, 2, 1) @ weighted_stress.reshape(count, 9, 12)
    unknowns = (2 * mesh.elements[..., None] + (0, 1)).reshape(count, 12).astype(np.int32)
    places = np.repeat(unknowns, 12, axis=1).ravel(), np.tile(unknowns, 12).ravel()
    return sparse.coo_array((blocks.ravel(), places)).tocsr()


def _from_free(problem: MeshedProblem) -> sparse.csr_array:
    """Return the map from the displacements that are neither held nor tied to those of all nodes."""
    leader = np.arange(problem.mesh.nodes.size).reshape(-1, 2)
    follows, leads = problem.mesh.ties.T
    leader[follows] = leader[leads]
    free = np.setdiff1d(leader, [2 * node + direction for node, direction in problem.held])
    return sparse.eye_array(leader.size, format="csr")[leader.ravel()][:, free]


def _nodal_stress(mesh: Mesh, stress_operator: Floats, displacement: Floats) -> Floats:
    at_points = stress_operator @ displacement[mesh.elements].reshape(-1, 1, 12, 1)
    at_nodes = _TO_NODES @ at_points[..., 0]
    nodes = mesh.elements.ravel()
    sums = [np.bincount(nodes, component.ravel()) for component in at_nodes.transpose(2, 0, 1)]
    return np.column_stack(sums) / np.bincount(nodes)[:, None]
