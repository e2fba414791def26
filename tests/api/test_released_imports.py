"""Every import that the manual of a release has taught keeps working."""

from importlib import import_module

import pytest

TAUGHT = {
    "holebeam": "BeamResult CheckResult FrdFile HolebeamError InputError ScheduleResult SurrogateError "
    "check export fit load_fit read_table run solve",
    "orchestrator": "HolebeamError InputError run",
    "orchestrator.codes.specimens": "at_reference_moisture failure_stresses shear_at_crack shear_modulus",
    "orchestrator.solvers.frd": "FrdFile",
    "orchestrator.statistics.characteristic": "danielsson_2011 en_14358",
    "orchestrator.statistics.distribution": "Weibull capacity_fractile cracking_probability",
    "orchestrator.statistics.fitting": "likelihood_three likelihood_two moments_three moments_two",
    "orchestrator.statistics.fullness": "Body combined_fullness fullness linear_fullness parabola "
    "polyline_fullness strength_ratio",
    "orchestrator.study.tables": "read_table write_table",
    "surrogates": "Fit FitSpec SurrogateError export fit load_fit",
    "surrogates.adaptive": "next_points",
}


@pytest.mark.parametrize("module", TAUGHT)
def test_a_taught_import_works(module):
    assert [name for name in TAUGHT[module].split() if not hasattr(import_module(module), name)] == []
