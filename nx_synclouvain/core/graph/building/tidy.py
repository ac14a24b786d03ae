"""From a sorted matrix to the core's rows: repeats added, weights scaled, loops and zeros gone."""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.dtypes import Floats, Offset
from ...runtime.kernels import inline, kernel
from .sort import Matrix


class Tidied(NamedTuple):
    matrix: Matrix
    strength: Floats  # by row, with the loop
    loop: Floats
    peak: float  # what the weights were divided by


def tidy(matrix: Matrix, peak: float | None = None) -> Tidied:
    """Uses up `matrix`. By default the weights are divided by the largest."""
    largest, alike = _measure(matrix)
    if not math.isfinite(largest):
        raise ValueError("repeated edges add up to more than a float holds; scale the weights down")
    peak, entries = peak or largest or 1.0, len(matrix.columns)
    weights = (
        np.zeros(1)
        if alike
        else matrix.weights
        if len(matrix.weights) == entries
        else np.empty(entries)
    )
    strength, loop = np.zeros((2, len(matrix.indptr) - 1))
    kept = _tidy(matrix, peak, weights, strength, loop)
    columns, weights = (_shortened(array, kept) for array in (matrix.columns, weights))
    return Tidied(Matrix(matrix.indptr, columns, weights), strength, loop, peak)


def _shortened(array: np.ndarray, length: int) -> np.ndarray:
    """A copy only where that frees much."""
    return array[:length].copy() if 4 * length < 3 * len(array) else array[:length]


@inline
def _add_repeats(matrix: Matrix, e: Offset, stop: Offset) -> tuple[float, Offset]:
    """The weight of the column at entry e, and the entry of the next column."""
    column, single, weight = matrix.columns[e], len(matrix.weights) == 1, 0.0
    while e < stop and matrix.columns[e] == column:
        weight += matrix.weights[Offset(0) if single else e]
        e += Offset(1)
    return weight, e


@kernel
def _measure(matrix: Matrix) -> tuple[float, bool]:
    """The largest absolute weight, and whether all edges but loops weigh the same."""
    largest, low, high = 0.0, np.inf, -np.inf
    for i in range(len(matrix.indptr) - 1):
        e, stop = matrix.indptr[i], matrix.indptr[i + 1]
        while e < stop:
            loop = matrix.columns[e] == i
            weight, e = _add_repeats(matrix, e, stop)
            largest = max(largest, abs(weight))
            if weight != 0 and not loop:
                low, high = min(low, weight), max(high, weight)
    return largest, low >= high


@kernel
def _tidy(matrix: Matrix, peak: float, weights: Floats, strength: Floats, loop: Floats) -> int:
    kept = e = Offset(0)
    for i in range(len(strength)):
        stop, total = matrix.indptr[i + 1], 0.0
        while e < stop:
            column = matrix.columns[e]
            weight, e = _add_repeats(matrix, e, stop)
            weight /= peak
            total += weight
            if column == i:
                loop[i] = weight
            elif weight != 0:
                matrix.columns[kept], weights[Offset(0) if len(weights) == 1 else kept] = (
                    column,
                    weight,
                )
                kept += Offset(1)
        matrix.indptr[i + 1], strength[i] = kept, total
    return int(kept)
