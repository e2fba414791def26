"""The promising changes to a shape: one term more, one term exchanged, one term less.

One projection of the whole library onto a shape's slopes gives, to first order, the error after every
addition and every exchange. Only the best few are then fitted.
"""

from collections.abc import Iterator

import numpy as np

from surrogates.search.shapes import Family, FormulaShape, linearise

Proposal = tuple[tuple[int, ...], np.ndarray]

ADDITIONS = 8
EXCHANGES = 12


def removals(family: Family, shape: FormulaShape) -> Iterator[Proposal]:
    for position, slot in enumerate(shape.slots):
        if len(shape.slots) > 1 and (slot != 0 or family.bracket_power == 0):
            yield (
                shape.slots[:position] + shape.slots[position + 1 :],
                np.delete(shape.coefficients, position),
            )


def additions_and_exchanges(family: Family, shape: FormulaShape) -> tuple[list[Proposal], list[Proposal]]:
    library = family.library
    slots = np.array(shape.slots, dtype=int)
    residuals, slopes, bracket = (
        each[0] for each in linearise(family, slots[None], shape.coefficients[None])
    )
    basis, triangle = np.linalg.qr(slopes.T)
    residuals = residuals - basis @ (basis.T @ residuals)
    # Row j of `own` is the direction that only term j spans, and `lost` what dropping it adds along that.
    inverse = np.linalg.pinv(triangle)
    lengths = np.linalg.norm(inverse, axis=1) + 1e-300
    own, lost = inverse / lengths[:, None], shape.coefficients / lengths
    # From here on, row 0 stands for keeping every term and row j + 1 for dropping term j.
    own, lost = np.vstack([np.zeros(len(slots)), own]), np.append(0.0, lost)
    before = (residuals @ residuals + lost**2)[:, None]
    refund = np.append(0.0, library.prices[slots // 2])[:, None]
    probes = np.column_stack([residuals, basis])
    found = []
    weights_by_place = [family.weights]  # outside the bracket, and inside it if there is one
    if family.bracket_power:
        weights_by_place.append(family.weights / bracket)
    for inside, weights in enumerate(weights_by_place):
        projections = (probes.T * weights) @ library.values.T
        whole, along = library.squares @ weights**2, own @ projections[1:]
        novel = whole - (projections[1:] ** 2).sum(axis=0) + along**2
        after = np.maximum(before - (projections[0] + lost[:, None] * along) ** 2 / novel, 1e-12 * before)
        scores = np.log(after) / 2 + library.prices - refund
        scores[~(novel > 1e-9 * whole)] = np.inf
        scores[:, slots[slots % 2 == inside] // 2] = np.inf
        if family.bracket_power:
            scores[:, 0] = scores[1:][slots == 0] = np.inf
        found.append(scores)
    scores = np.stack(found, axis=-1).reshape(len(before), -1) if len(found) == 2 else found[0]
    stride = 2 // len(found)
    additions = [
        ((*shape.slots, slot), np.append(shape.coefficients, 0.0))
        for _, slot in _varied(family, scores[:1], stride, ADDITIONS)
    ]
    exchanges = []
    for position, slot in _varied(family, scores[1:], stride, EXCHANGES):
        start = shape.coefficients.copy()
        start[position] = 0.0
        exchanges.append(((*shape.slots[:position], slot, *shape.slots[position + 1 :]), start))
    return additions, exchanges


def _varied(family: Family, scores: np.ndarray, stride: int, count: int) -> list[tuple[int, int]]:
    """Return the (row, slot) of the lowest scores, but only one for each row and kind of term."""
    flat = scores.ravel()
    best = np.argpartition(flat, 40 * count)[: 40 * count] if len(flat) > 40 * count else np.arange(len(flat))
    best = best[np.isfinite(flat[best])]
    best = best[np.argsort(flat[best], kind="stable")]
    rows, slots = best // scores.shape[1], best % scores.shape[1] * stride
    kinds = (2 * family.library.kinds[slots // 2] + slots % 2) * len(scores) + rows
    first = np.sort(np.unique(kinds, return_index=True)[1])[:count]
    return list(zip(rows[first].tolist(), slots[first].tolist(), strict=True))
