"""The mesh: its long elements, its smoothing, and how close it comes to a finer one."""

import gmsh
import numpy as np
import pytest

from orchestrator.fem.mesh import sizing
from orchestrator.fem.mesh.meshing import mesh_shape, smoothed
from tests.support import capacities, make_beam

BEAM = {"depth": 600, "width": 115, "hole_diameter": 180, "hole_offset": 40, "moment_ratio": 3}


def test_long_elements_need_fewer_nodes(monkeypatch):
    shape = make_beam(**BEAM).shape
    long = mesh_shape(shape)
    monkeypatch.setattr(sizing, "MOST_STRETCH", 1.0)
    assert len(long.nodes) < 0.7 * len(mesh_shape(shape).nodes)


@pytest.mark.parametrize("timber", [{}, {"E_y": 100}, {"E_y": 1100}, {"E_y": 3000}])
def test_long_elements_give_the_capacities_of_a_finer_mesh(timber):
    usual, fine = capacities(**BEAM, **timber), capacities(**BEAM, **timber, mesh_refinement=2)
    assert usual["pfm"] == pytest.approx(fine["pfm"], rel=0.004)
    assert usual == pytest.approx(fine, rel=0.01)


def test_the_nodes_of_a_stretched_hole_lie_on_its_circle():
    mesh = mesh_shape(make_beam(**BEAM).shape)
    # Only one element uses the middle node of a side on the outline.
    middles = np.flatnonzero(np.bincount(mesh.elements[:, 3:].ravel()) == 1)
    radii = 600 * np.hypot(*(mesh.nodes[middles] - (0, 40 / 600)).T)
    on_hole = radii[radii < 200]
    assert len(on_hole) > 40
    assert on_hole == pytest.approx(90, rel=1e-8)


def test_the_options_of_another_user_of_gmsh_do_not_change_the_mesh():
    shape = make_beam(**BEAM).shape
    before = mesh_shape(shape)
    gmsh.option.setNumber("Mesh.ElementOrder", 2)
    gmsh.option.setNumber("Mesh.Smoothing", 5)
    assert np.array_equal(mesh_shape(shape).nodes, before.nodes)


def fan(*ring):
    """Return the triangles around a node at the origin, smoothed."""
    count = len(ring)
    triangles = np.array([[0, 1 + i, 1 + (i + 1) % count] for i in range(count)])
    return smoothed(np.array([(0, 0), *ring], dtype=float), triangles, np.array([0]))


def test_smoothing_moves_a_node_to_the_middle_of_its_neighbours():
    assert fan((1.4, -1), (1.4, 1), (-1, 1), (-1, -1))[0] == pytest.approx((0.2, 0))


def test_smoothing_turns_no_element_over():
    # The mean of this arrowhead's corners lies outside it.
    assert fan((0.1, 0), (5, 3), (-1, 0), (5, -3))[0] == pytest.approx((0, 0))
