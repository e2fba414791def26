"""How much accuracy a search gives up for a short formula."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Sweep:
    """One pass of the beam search: its width, and how many of the best families take part."""

    width: int
    families: int | None = None


@dataclass(frozen=True)
class Aim:
    """Prices are gains in log(error): an operation or an oddity must lower the error by about this share."""

    operation_price: float
    oddity_price: float
    # A formula may have this many operations for each coefficient that is allowed, and one more.
    operations_per_coefficient: int
    # All simple values together may make the error this many times as large.
    snapping_growth: float
    # If the range is filled: with how many points, the search on them, the quicker search in each fold, and
    # how many formulas are compared by their worst error.
    fill_points: int
    sweeps: tuple[Sweep, ...]
    fold_sweeps: tuple[Sweep, ...]
    finalists: int
    # Whether filled points count as rows in the price that guards against terms that fit by chance.
    counts_fill: bool


# For a dimensionless formula, which is meant to be printed.
SHORT = Aim(
    operation_price=0.012,
    oddity_price=0.03,
    operations_per_coefficient=4,
    snapping_growth=1.04,
    fill_points=512,
    sweeps=(Sweep(2), Sweep(4, families=4), Sweep(12, families=2), Sweep(20, families=2)),
    fold_sweeps=(Sweep(1), Sweep(2, families=2)),
    finalists=40,
    counts_fill=False,
)
# For any other: the least error with the coefficients that the user allows.
ACCURATE = Aim(
    operation_price=0.002,
    oddity_price=0.005,
    operations_per_coefficient=5,
    snapping_growth=1.01,
    fill_points=1024,
    sweeps=(Sweep(2), Sweep(4, families=4), Sweep(12, families=3), Sweep(50, families=1)),
    fold_sweeps=(Sweep(1), Sweep(1, families=1)),
    finalists=150,
    counts_fill=True,
)
