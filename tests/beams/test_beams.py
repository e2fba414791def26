import math

import numpy as np
import pytest

from orchestrator.base.errors import InvalidCase
from orchestrator.fem.mesh.elements import GAUSS_POINTS, jacobians
from orchestrator.fem.mesh.meshing import mesh_shape
from orchestrator.fem.mesh.problem import load_mesh
from orchestrator.fem.mesh.sizing import estimated_nodes
from tests.support import make_beam

GLULAM = {"depth": 600, "width": 115, "hole_diameter": 180}
JOIST = {"depth": 220, "hole_diameter": 63}
SLOT = {"hole_diameter": None, "hole_length": 275, "hole_height": 126}
SPAN = {"span": 3000, "load_position": 1500, "hole_position": 700}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"hole_diameter": 600}, "does not fit"),
        ({"hole_offset": -215}, "does not fit"),
        ({"hole_diameter": 0.18}, "lengths are in mm"),
        ({"holes": 2, "hole_spacing": -10}, "overlap"),
        ({"holes": 2.5, "hole_spacing": 100}, "whole number"),
        ({"holes": 2}, "hole_spacing is not given"),
        (SLOT | {"corner_radius": 64}, "more than half"),
        ({"hole_length": 100}, "both given"),
        ({"E_y": -460}, "E_y must be positive"),
        ({"nu_xy": 6}, "impossible material"),
        ({"E_x": 13.7e9}, "impossible material"),
        ({"f_v": 0}, "f_v must be positive"),
        ({"width": "wide"}, "must be a number"),
        ({"hole_offset": math.nan}, "hole_offset has no value"),
        ({"V": math.nan}, "V has no value"),
        ({"V": 0}, "all zero"),
        ({"V": 1, "moment_ratio": 2}, "both given"),
        (SPAN | {"hole_position": 50}, "between the supports"),
        (SPAN | {"load_position": 3100}, "between the supports"),
    ],
)
def test_impossible_glulam(change, reason):
    with pytest.raises(InvalidCase, match=reason):
        make_beam(**GLULAM | change)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"hole_diameter": 126.1}, "web ends at 63"),
        ({"nu_web": 0.5}, "impossible"),
        ({"depth": 90}, "flange_depth"),
    ],
)
def test_impossible_joist(change, reason):
    with pytest.raises(InvalidCase, match=reason):
        make_beam("ijoist", **JOIST | change)


def test_beams_share_a_shape_when_only_size_strength_and_load_differ():
    small = make_beam(depth=300, width=90, hole_diameter=90, moment_ratio=1)
    stiffer = {"E_x": 3 * 13700, "E_y": 3 * 460, "G_xy": 3 * 850}
    large = make_beam(depth=777, width=200, hole_diameter=0.3 * 777, f_t90=2, N=5, V=-1, **stiffer)
    assert small.shape == large.shape
    assert small.shape != make_beam(depth=300, width=90, hole_diameter=90, G_xy=600).shape


@pytest.mark.parametrize(
    ("model", "values"),
    [
        ("glulam", GLULAM),
        ("glulam", GLULAM | {"hole_offset": 205}),
        ("glulam", GLULAM | {"holes": 3, "hole_spacing": 5}),
        ("glulam", GLULAM | SLOT),
        ("glulam", GLULAM | SLOT | SPAN | {"corner_radius": 63}),
        ("ijoist", JOIST | {"hole_diameter": 126}),
        ("ijoist", JOIST | {"hole_offset": -31.5}),
        ("ijoist", JOIST | SLOT | SPAN | {"corner_radius": 20}),
    ],
)
def test_the_mesh_has_the_exact_area_and_its_loads_balance(model, values):
    beam = make_beam(model, **values)
    shape, holes = beam.shape, beam.shape.holes
    mesh = mesh_shape(shape)
    cut_out = sum(hole.length * hole.height - (4 - math.pi) * hole.radius**2 for hole in holes)
    assert jacobians(mesh, GAUSS_POINTS).sum() / 6 == pytest.approx(
        shape.right - shape.left - cut_out, rel=1e-6
    )
    assert 0.35 < len(mesh.nodes) / estimated_nodes(shape) < 3
    forces = load_mesh(shape, mesh, [(1.0,) if beam.member.is_whole_beam else (2.0, 1.0, -3.0)]).forces[0]
    x, y = mesh.nodes.T
    np.testing.assert_allclose([*forces.sum(axis=0), forces[:, 1] @ x - forces[:, 0] @ y], 0, atol=1e-7)
    if not beam.member.is_whole_beam:
        end = x > 0
        resultants = [forces[end, 0].sum(), -forces[end, 1].sum(), -forces[end, 0] @ y[end]]
        np.testing.assert_allclose(resultants, [2, 1, -3 + shape.right], rtol=1e-8)
