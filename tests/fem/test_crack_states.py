"""Single states of growing cracks: against a closed form, the stored energy, and CalculiX."""

import math
from dataclasses import replace

import numpy as np
import pytest

from orchestrator.fem.growth.condense import condense
from orchestrator.fem.growth.paths import gauges, with_crack_paths
from orchestrator.fem.growth.states import SplitBeam
from orchestrator.fem.mesh.meshing import mesh_shape
from orchestrator.fem.mesh.problem import add_line_load, load_mesh
from orchestrator.fem.results.field import StressField
from orchestrator.fem.shape.geometry import Crack
from tests.support import make_beam, solver_named

SCREWED = {"depth": 450, "width": 120, "hole_diameter": 180, "moment_ratio": 1.5, "rod_diameter": 12}
SCREWED |= {"rod_bond": "screwed", "rod_angle": 60}


def split(shape, problem):
    """Return the beam under the problem's first load."""
    nothing = np.empty((0, 0))
    return SplitBeam(shape, StressField(*[nothing] * 4, condense(shape, problem)), np.ones(1))


def with_paths(**values):
    beam = make_beam(**values)
    shape = with_crack_paths(beam.shape, 0, 1, 60)
    problem = load_mesh(shape, mesh_shape(shape), [beam.loading.load])
    return split(shape, problem), problem, shape


def test_a_double_cantilever_meets_its_closed_form():
    """Suo, Bao, Fan and Wang 1991, Int. J. Solids Struct. 28: arms of depth h, pulled apart by P."""
    stations = tuple(np.linspace(1.0, 2.0, 26).tolist())
    path = Crack((0.0, 0.0), (2.0, 0.0), 0.04, stations)
    shape = replace(make_beam(**SCREWED).shape, holes=(), rods=(), left=0.0, right=4.0, cracks=(path,))
    problem = load_mesh(shape, mesh_shape(shape), [(0.0, 0.0, 0.0)])

    def shear_on_the_arms(points):
        y = points[..., 1]
        return np.stack([0 * y, np.sign(y) * 48 * abs(y) * (0.5 - abs(y))], axis=-1)  # P = 1 on each

    add_line_load(problem.forces[0], problem.mesh, problem.mesh.sides_on(0, 0.0)[0], shear_on_the_arms)
    beam, timber, h = split(shape, problem), shape.web.stiffness, 0.5
    rho = math.sqrt(timber.E_y) * (1 / (2 * timber.G_xy) - timber.nu_xy)
    Y = 0.677 + 0.149 * (rho - 1) - 0.013 * (rho - 1) ** 2
    for tip in (1, 12, 24):
        a = stations[tip]
        G_I, G_II = beam.release_rates(beam.state([tip]), 0, tip)
        assert pytest.approx(12 * a**2 / h**3 * (1 + Y * timber.E_y**-0.25 * h / a) ** 2, rel=0.02) == G_I
        assert G_II < 0.002 * G_I


@pytest.mark.parametrize("values", [SCREWED, {**SCREWED, "rod_diameter": 0, "moment_ratio": 8}])
def test_both_modes_add_up_to_the_change_of_stored_energy(values):
    beam, _, shape = with_paths(**values)
    for tips in ([3, 3], [14, 10], [25, 40]):
        for path, step in enumerate(np.eye(2, dtype=int)):
            before, after = (beam.released_energy(beam.state(list(tips + way * step))) for way in (-1, 1))
            shorter, _, longer = shape.cracks[path].stations[tips[path] - 1 : tips[path] + 2]
            G = sum(beam.release_rates(beam.state(tips), path, tips[path]))
            assert pytest.approx((after - before) / (longer - shorter), rel=0.05) == G


def test_faces_that_press_neither_overlap_nor_pull():
    """The paths are those of a positive V, so a negative one shuts them."""
    beam, *_ = with_paths(depth=450, width=120, hole_diameter=180, V=-1e4, mesh_refinement=0.5)
    state = beam.state([6, 6])
    assert state.pressed.sum() >= 3
    assert state.gaps[::2].min() == 0
    assert state.forces[state.pressed].max() < 0


@pytest.mark.parametrize("tips", [[2, 3], [9, 14]])
def test_a_state_is_that_of_calculix_with_the_faces_tied_ahead_of_the_tips(tips, tmp_path):
    beam, problem, shape = with_paths(**SCREWED, mesh_refinement=0.5)
    state, mesh = beam.state(tips), problem.mesh
    assert not state.pressed.any()
    pairs = np.concatenate([faces[::-1] for faces in mesh.crack_faces])
    shut = ~state.gaps.reshape(-1, 2).any(axis=1)
    tied = replace(problem, mesh=replace(mesh, ties=pairs[shut]))
    solution = solver_named("calculix", "glulam").solve(tied, tmp_path, lambda stage: None)

    right, left = solution.displacement[0][pairs.T]
    opening = np.abs(left - right)[:, ::-1]
    np.testing.assert_allclose(np.abs(state.gaps), opening.ravel(), atol=1e-3 * opening.max())
    in_rods = [
        np.pad(rod.forces(moved[0]), 1) for rod, moved in zip(problem.rods, solution.rods, strict=True)
    ]
    expected = [in_rods[rod][round(share * (len(in_rods[rod]) - 1))] for rod, share, _ in gauges(shape)]
    np.testing.assert_allclose(beam.rod_forces(state), expected, atol=1e-3 * max(expected))
