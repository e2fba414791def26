"""A beam file and a study read the same tables as the same beam, each with its own defaults."""

import pytest

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.beam_types import GLULAM
from orchestrator.beams.inputs import BeamTables
from orchestrator.beams.statics import LineLoad

HOLE = {"hole_position": 1500, "hole_diameter": 150}
RODS = {"rod_bond": "glued", "rod_diameter": 12, "rod_count": 1, "rod_length": 500, "rod_distance": 30}
PANELS = {"panel_thickness": 20, "panel_length": 400, "panel_height": 400}


def in_a_study(hole):
    """The beam of the fixture `checked`."""
    sizes = {"depth": 600, "width": 160, "span": 6000, "bearing_length": 240}
    tables = BeamTables(loads=({"uniform": 15},), holes=(hole,))
    return GLULAM.read(GLULAM.with_stand_ins(sizes), tables).member


def test_only_the_default_overhang_differs(checked):
    of_file, of_study = checked(HOLE | PANELS).beam.member, in_a_study(HOLE | PANELS)
    assert of_file.supports == of_study.supports
    assert of_file.loads == of_study.loads == (LineLoad(15, 0, 6000),)
    assert of_file.holes[0].panels == of_study.holes[0].panels
    assert (of_file.left, of_study.left) == (-240 / 2, -600 / 2)


@pytest.mark.parametrize(
    ("reinforcement", "key", "value"),
    [
        (RODS, "rod_distance", 6),
        (RODS, "rod_length", 601),
        (RODS, "rod_count", 14),
        (PANELS, "panel_height", 620),
    ],
)
def test_both_refuse_a_misfit_for_the_same_reason(checked, reinforcement, key, value):
    hole = HOLE | reinforcement | {key: value}
    with pytest.raises(InvalidCase) as of_study:
        in_a_study(hole)
    with pytest.raises(InvalidCase) as of_file:
        checked(hole)
    assert str(of_file.value) == f"{of_study.value}. Change {key}"


def test_a_beam_file_takes_what_rounding_leaves_of_zero(checked):
    assert checked(HOLE | {"hole_offset": 1e-14}).verdict == checked(HOLE).verdict
