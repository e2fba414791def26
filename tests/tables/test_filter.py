"""--where must choose the same rows for weibull as for validate and calibrate."""

import pytest

from orchestrator.base.errors import InputError
from orchestrator.statistics.series import read_series
from orchestrator.tables.expressions import parse_conditions
from orchestrator.validation.specimens import read_specimens


def by_weibull(path, condition):
    return sorted(read_series(path, "test_kN", parse_conditions([condition])).values)


def by_validate(path, condition):
    return sorted(read_specimens(path, where=[condition]).frame["test_kN"])


@pytest.fixture
def table(tmp_path):
    def write(column, first, second):
        rows = [f"{first},{load}" for load in (1, 2, 3)] + [f"{second},{load}" for load in (4, 5, 6)]
        path = tmp_path / "tests.csv"
        path.write_text("\n".join([f"{column},test_kN", *rows]))
        return path

    return write


@pytest.mark.parametrize("read", [by_weibull, by_validate])
@pytest.mark.parametrize(
    ("column", "wanted", "other", "value"),
    [
        ("series", "1.10", "1.1", "1.10"),
        ("series", "1.1", "1.10", "1.1"),
        ("series", "1.1", "1.10", "1,1"),
        ("beam", "1.10", "1.1", "1.10"),
        ("series", "1.10", "1.2", "1.1"),
        ("series", "007", "7", "007"),
        ("series", "007", "008", "7"),
        ("series", "A  1", "A 2", "A 1"),
        ("series", "A 1", "A 2", " A  1 "),
        ("series", "2", "B", "2.0"),
        ("code", "4006381333931", "4006381333932", "4006381333931"),
        ("depth", "450.0", "451", "450"),
        ("moment_ratio", "0.30000000000000004", "0.31", "0,3"),
    ],
)
def test_the_wanted_rows_are_kept(table, read, column, wanted, other, value):
    assert read(table(column, wanted, other), f"{column}={value}") == [1, 2, 3]


@pytest.mark.parametrize("read", [by_weibull, by_validate])
def test_a_number_that_fits_two_labels_is_refused(table, read):
    with pytest.raises(InputError, match=r"could mean 1\.1 or 1\.10"):
        read(table("series", "1.1", "1.10"), "series=1.100")


def test_labels_that_are_equal_as_numbers_are_two_series(table):
    assert read_specimens(table("series", "1.1", "1.10")).series().nunique() == 2
