import pytest

from orchestrator.base.errors import suggestion

KNOWN = ["depth", "hole_diameter", "hole_length", "rod_angle", "rod_diameter", "pfm", "G_f", "E_x", "E_y"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("dpeth", "depth"),
        ("Depth_mm", "depth"),
        ("hole-diamter", "hole_diameter"),
        ("diameter_hole", "hole_diameter"),
        ("angle", "rod_angle"),
        ("pmf", "pfm"),
        ("Ey", "E_y"),
    ],
)
def test_a_near_miss_gets_a_suggestion(typed, meant):
    assert suggestion(typed, KNOWN) == f"Did you mean '{meant}'?"


@pytest.mark.parametrize("typed", ["taper_angle", "rod_length", "web_depth", "diameter", "h_f", "E_z", ""])
def test_another_word_gets_the_list(typed):
    assert suggestion(typed, KNOWN).startswith("Choose from: E_x, E_y, G_f, depth")
