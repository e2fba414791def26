"""Where a formula must behave: between the rows, in the corners of the range, and along monotone inputs."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from surrogates.data import Data, varying
from surrogates.spec import FitSpec

_LARGEST_CORRELATION = 0.3
_MOST_CORNERS, _INNER_PROBES = 64, 32
_STEP = 1e-4  # as a share of the range

Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Domain:
    """`between` has some of the rows and points between them. A formula has no pole there.

    `probes` has points in the box of `ranges`, in blocks of equal length. The first block is followed by one
    for each input in `directions`, with a small step in the direction in which the formula must not fall.
    There are no probes if the rows fill only a part of the box and no input is monotone.
    """

    ranges: dict[str, tuple[float, float]]
    directions: dict[str, int]
    between: Columns
    probes: Columns


def domain_of(data: Data, spec: FitSpec) -> Domain:
    ranges = {name: spec.ranges.get(name, (x.min(), x.max())) for name, x in data.columns.items()}
    directions = dict.fromkeys(spec.increasing, 1) | dict.fromkeys(spec.decreasing, -1)
    probes = np.zeros((0, len(ranges)))
    if directions or fills_box(data):
        probes = _probes(ranges, directions)
    between = _between(data, spec)
    return Domain(
        ranges,
        directions,
        dict(zip(ranges, between.T, strict=True)),
        dict(zip(ranges, probes.T, strict=True)),
    )


def fills_box(data: Data) -> bool:
    """Tell whether the rows look like a design that varies its inputs independently."""
    columns = list(varying(data).values())
    return bool(np.abs(np.corrcoef(columns) - np.eye(len(columns))).max() < _LARGEST_CORRELATION)


def starts_near_zero(x: np.ndarray) -> bool:
    """Tell whether an input is positive, but looks as if it was sampled from 0."""
    return bool(0 < x.min() < (np.quantile(x, 0.2) - x.min()) / 3)


def box_shares(inputs: int, most_corners: int, inner: int) -> np.ndarray:
    """Return the corners of the unit box, and points that crowd towards its edges; always the same."""
    rng = np.random.default_rng(0)
    if 2**inputs <= most_corners:
        corners = np.array(list(product((0.0, 1.0), repeat=inputs)))
    else:
        corners = rng.integers(2, size=(most_corners, inputs)).astype(float)
    return np.vstack([corners, rng.beta(0.5, 0.5, (inner, inputs))])


def _probes(ranges: Mapping[str, tuple[float, float]], directions: Mapping[str, int]) -> np.ndarray:
    low, high = np.array(list(ranges.values())).T
    shares = box_shares(len(ranges), _MOST_CORNERS, _INNER_PROBES).clip(_STEP, 1 - _STEP)
    blocks = [shares]
    for name, direction in directions.items():
        stepped = shares.copy()
        stepped[:, list(ranges).index(name)] += direction * _STEP
        blocks.append(stepped)
    return low + (high - low) * np.vstack(blocks)


def _between(data: Data, spec: FitSpec) -> np.ndarray:
    """Return some of the rows, points on straight lines between them, and the ends of declared ranges."""
    x = data.sample(60).x.copy()
    for index, name in enumerate(data.inputs):
        if name in spec.ranges:
            x[[x[:, index].argmin(), x[:, index].argmax()], index] = spec.ranges[name]
    rng = np.random.default_rng(0)
    ends, share = x[rng.integers(len(x), size=(2, 100))], rng.random((100, 1))
    return np.vstack([x, ends[0] + share * (ends[1] - ends[0])])
