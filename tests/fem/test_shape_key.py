"""Stored solves are found again. The literal keys are those that the first release wrote."""

from dataclasses import fields, replace
from functools import partial

import pytest

from orchestrator.fem.shape.geometry import Bearing, Crack, Shape
from orchestrator.fem.shape.key import shape_key
from orchestrator.fem.solvers.solver import Solver
from tests.support import make_beam

ROUND = {"depth": 600, "width": 115, "hole_diameter": 180}
SLOT = {"depth": 630, "width": 90, "hole_length": 210, "hole_height": 130, "corner_radius": 25}
SPAN = {"span": 6100, "load_position": 3050, "hole_position": 950, "bearing_length": 120}
ROW = {"holes": 3, "hole_spacing": 433.3}
JOIST = {"depth": 220, "hole_diameter": 126}  # It touches both flanges.
SCREWS = {"rod_diameter": 12, "rod_bond": "screwed", "rod_angle": 45, "rod_diagonals": "both"}
key = partial(shape_key, Solver("builtin").identity)


@pytest.mark.parametrize(
    ("model", "values", "released"),
    [
        ("glulam", ROUND, "92084a0ea239192df7e0a58a"),
        ("glulam", SLOT | {"hole_offset": -70, "mesh_refinement": 1.5}, "72c0fbf5eb990981e8e00d18"),
        ("glulam", SLOT | ROW | SPAN, "56c4f8ef19590569b89e9ca4"),
        ("glulam", ROUND | SCREWS | {"V": -1000}, "c3e572bda04e5985bc4ebf79"),
        (
            "glulam",
            SLOT | SPAN | {"rod_diameter": 16, "rod_bond_stiffness": 50, "rod_length": 500},
            "4e13128c5a0cdb3aec230690",
        ),
        (
            "glulam",
            SLOT | {"panel_thickness": 18, "panel_length": 520, "panel_height": 400},
            "8b136e2262ebe44583e0873d",
        ),
        ("glulam", ROUND | ROW | {"panel_thickness": 12, "panel_length": 1900}, "bea178b1add8c95ccd70c0e5"),
        ("glulam", ROUND | {"cross_layers": 35}, "976b42d8c844d1929e25fe8a"),
        ("ijoist", JOIST, "ed74ee1b91ceb2df8067bace"),
        ("ijoist", JOIST | ROW | SPAN, "42dca177ff317b7904308f61"),
        (
            "ijoist",
            JOIST | {"hole_diameter": 63, "hole_offset": 31.5, "nu_web": 0.23},
            "4b68dbe2e6d8d23e235c2081",
        ),
        (
            "notch",
            {"depth": 450, "width": 90, "notch_depth": 130, "notch_distance": 200, "notch_slope": 2},
            "1b6c8576d9ae6cac09ff2e5c",
        ),
    ],
)
def test_a_beam_has_its_released_key(model, values, released):
    assert key(make_beam(model, **values).shape) == released


def test_a_cracked_beam_has_its_released_key():
    crack = Crack.along((0.106, 0.106), (1, 0), 0.02, 600)
    assert key(replace(make_beam(**ROUND).shape, cracks=(crack,))) == "74edfb76dd8a80ecacf81a69"


def test_shapes_beyond_a_row_of_equal_holes_have_keys_of_their_own():
    row = make_beam(**SLOT, **ROW, **SPAN).shape
    *others, last = row.holes
    *supports, load = row.bearings
    shapes = [
        row,
        replace(row, holes=(*others, replace(last, height=0.1))),
        replace(row, holes=(*others, replace(last, position=last.position + 0.01))),
        replace(row, bearings=(*supports, load._replace(length=0.3))),
        replace(row, bearings=(*supports, Bearing(2.0, -0.5, load.length), load)),
    ]
    assert len({key(shape) for shape in shapes}) == len(shapes)


def test_a_new_field_of_the_shape_is_not_forgotten_in_the_key():
    in_the_key = (
        "layers holes left right reach refinement bearings notch overlays rods cracks line_loads windows"
    )
    assert [field.name for field in fields(Shape)] == in_the_key.split()
