"""One message names every missing constant, and its advice works."""

import re

import pytest

from orchestrator.base.errors import InputError
from orchestrator.study.cases import design_points, make_plan
from orchestrator.study.read import read_study
from tests.support import write_study

MEANS = "nu_xy, f_t90, f_v, G_Ic, G_IIc, reference_volume and weibull_m are not given"


def planned(folder, criteria, **parameters):
    study = read_study(write_study(folder, criteria=criteria, **parameters))
    return make_plan(study, design_points(study))


@pytest.mark.parametrize(
    ("material", "criteria", "missing"),
    [
        ("GL28h", ["pfm", "din_na"], MEANS),
        ("GL24c", ["beam_theory"], "G_Ic and G_IIc are not given"),
        ("glulam-danielsson", ["pfm", "din_na"], "f_t90k is not given"),
        ("glulam-danielsson-2015", ["pfm"], "E_y, nu_xy, f_t90, f_v, reference_volume and weibull_m are"),
        (None, ["beam_theory", "enbr"], "E_x, G_xy, G_Ic, G_IIc and f_t90k are not given"),
    ],
)
def test_the_message_names_all_and_the_preset_that_it_suggests_works(tmp_path, material, criteria, missing):
    with pytest.raises(InputError, match=missing) as error:
        planned(tmp_path, criteria, material=material)
    suggested = re.search('material = "(.*?)"', str(error.value))[1]
    assert not planned(tmp_path, criteria, material=suggested).invalid


def test_a_size_is_named_with_the_constants(tmp_path):
    with pytest.raises(InputError, match=f"width, {MEANS}"):
        planned(tmp_path, ["pfm"], material="GL28h", width=None)


def test_one_material_of_a_list_that_lacks_constants_spoils_only_its_own_case(tmp_path):
    plan = planned(tmp_path, ["pfm"], material=["glulam-danielsson", "GL28h"])
    assert list(plan.invalid) == [1]
    assert MEANS in plan.invalid[1]


def test_a_class_keeps_its_own_values_beside_the_means(tmp_path):
    """GL28h of EN 14080, and table 1 of Danielsson and Gustafsson 2011."""
    case = planned(tmp_path, ["pfm", "din_na"], material="GL28h+glulam-danielsson", G_Ic=0.25).cases.iloc[0]
    expected = {"E_x": 12600, "E_y": 300, "G_xy": 650, "f_t90k": 0.5, "f_t90": 3.0, "G_Ic": 0.25}
    assert case[list(expected)].to_dict() == expected
