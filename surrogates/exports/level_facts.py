"""What every export says about a fit's level, and its plot of tests over predictions."""

import base64
from io import BytesIO
from typing import TYPE_CHECKING

from surrogates.fit_record import FitRecord
from surrogates.records import DesignLevel

if TYPE_CHECKING:  # matplotlib is slow to load, so only the functions that draw import it.
    from matplotlib.axes import Axes

PLOT_TITLE = "Tests over predictions"
NOT_COVERED = (
    "The factors hold for the failure, the material, the climate and the duration of load of the tests. They "
    "do not cover duration of load or moisture (k_mod), or any other kind of failure. Each row must be one "
    "test: means of series hide scatter. The procedure is from memory, and must be checked against EN 1990."
)

_DASHES = {"mean": "-", "characteristic": "--", "design": ":"}


def level_statement(level: DesignLevel) -> str:
    """Return the sentence that says what the fit's values are."""
    text = (
        f"{level.name.capitalize()} values: they include the factor {level.factor:.4g} from "
        f"{len(level.measured)} tests, after EN 1990 annex D."
    )
    if level.name == "design":
        return f"{text} It contains gamma_M, but not k_mod."
    return f"{text} They are not design values."


def level_remarks(fit: FitRecord, level: DesignLevel) -> list[tuple[str, str]]:
    """Return (label, sentence) for the level, its tests and its limits."""
    statement, side = level_statement(level), "below"
    if fit.unsafe == "under":
        side = "above"
        statement += (
            " A low prediction is unsafe, so the fractiles are upper ones, and gamma_M multiplies. "
            "The annex itself treats resistances only."
        )
    unsafe = level.unsafe_tests(upper=fit.unsafe == "under")
    extents = []
    for name, values in level.inputs.items():
        end = f" to {max(values):.4g}" if max(values) > min(values) else ""
        extents.append(quantity(fit, f"{name} {min(values):.4g}{end}", name))
    return [
        ("Level", statement),
        (
            "Tests",
            f"{unsafe} of {len(level.measured)} lie {side} the {level.name} value. They cover "
            f"{', '.join(extents)}. The same factor is assumed over the whole range of validity.",
        ),
        ("Not covered", NOT_COVERED),
        (
            "Errors",
            "The stated errors compare the fit, before the factor, with its rows or cases. They leave out "
            "the scatter of the tests, and so do the std and the interval of a prediction.",
        ),
    ]


def axis_labels(fit: FitRecord) -> tuple[str, str]:
    """Return the labels of the predictions and of the tests."""
    return with_unit(fit, "Prediction before the factor", fit.target), with_unit(fit, "Test", fit.target)


def quantity(fit: FitRecord, number: str, column: str) -> str:
    """Return a number with the unit of its column."""
    return f"{number} {fit.units.get(column, '-')}".removesuffix(" -")


def with_unit(fit: FitRecord, label: str, column: str) -> str:
    unit = fit.units.get(column, "-")
    return label if unit == "-" else f"{label} [{unit}]"


def columns_of_tests(fit: FitRecord, level: DesignLevel) -> list[tuple[str, list[float]]]:
    """Return heading and values for each column: the inputs, the prediction, and last the test."""
    inputs = [(with_unit(fit, name, name), values) for name, values in level.inputs.items()]
    return [*inputs, *zip(axis_labels(fit), (level.predicted, level.measured), strict=True)]


def line_label(level: DesignLevel, name: str) -> str:
    return f"{name}: {level.factors[name]:#.3g}"


def axis_ticks(level: DesignLevel) -> list[float]:
    """Return round values from zero to beyond the largest test and prediction, for both axes."""
    from matplotlib.ticker import MaxNLocator

    largest = max(*level.measured, *level.predicted)
    return [float(tick) for tick in MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, 1.05 * largest)]


def draw_tests(axes: "Axes", level: DesignLevel) -> None:
    """Draw the tests and the lines. The line of the fit's own level is the thick one."""
    end = axis_ticks(level)[-1]
    axes.plot(level.predicted, level.measured, "o", color="#0072B2", ms=3.5, mew=0, alpha=0.8, label="tests")
    for name, factor in level.factors.items():
        width = 1.8 if name == level.name else 0.8
        axes.plot([0, end], [0, factor * end], "k", ls=_DASHES[name], lw=width, label=line_label(level, name))
    axes.set(xlim=(0, end), ylim=(0, end), aspect="equal")


def plot_url(fit: FitRecord, level: DesignLevel) -> str:
    """Return the plot as a PNG picture inside a data URL."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.2, 4.2), layout="constrained")
    axes = figure.subplots()
    draw_tests(axes, level)
    x_label, y_label = axis_labels(fit)
    axes.set_xlabel(x_label, parse_math=False)
    axes.set_ylabel(y_label, parse_math=False)
    axes.legend(frameon=False)
    picture = BytesIO()
    figure.savefig(picture, format="png", dpi=110, metadata={"Software": None})
    return f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
