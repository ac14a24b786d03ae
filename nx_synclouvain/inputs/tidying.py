"""From a sorted matrix to the core's rows: repeats added, weights scaled, loops and zeros gone."""

import math
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np

from ..model.matrix import Matrix
from ..runtime.dtypes import LIGHTEST, Floats, Offset, Offsets
from ..runtime.native.chunks import Chunk
from ..runtime.native.kernels import inline, kernel, shared
from ..runtime.threads.pool import Threads
from .sorting import stripes_for

# The first is of all absolute weights, and the others are off the diagonal.
LARGEST, LOW, HIGH = range(3)


class Tidied(NamedTuple):
    matrix: Matrix
    strength: Floats  # by row, with the loop
    loop: Floats
    peak: float  # what the weights were divided by


class Stripes(NamedTuple):
    """These are ranges of rows, each of which one thread compacts where it lies."""

    rows: Offsets  # Stripe s has the rows `rows[s]:rows[s + 1]`.
    first: Offsets  # its first entry
    extremes: Annotated[Floats, (None, 3)]


def tidy(matrix: Matrix, threads: Threads, peak: float | None = None) -> Tidied:
    """Tidy `matrix`, which is used up. By default the weights are divided by the largest."""
    n = len(matrix.indptr) - 1
    entries = len(matrix.columns)
    if len(matrix.weights) < entries and _has_repeats(matrix, threads):
        matrix = matrix._replace(weights=matrix.weights.repeat(entries))
    strength = np.empty(n)
    loop = np.zeros(n)
    matrix, (largest, low, high) = _compacted(matrix, loop, threads)
    if not math.isfinite(largest):
        raise ValueError("repeated edges add up to more than a float holds; scale the weights down")
    peak = peak or largest or 1.0
    loop /= peak
    if low >= high:  # All weigh the same.
        single = matrix.weights[: min(len(matrix.columns), 1)]
        matrix = matrix._replace(weights=scaled(single, peak))
    threads.run(_scale, n, entries, (matrix, peak if low < high else 1.0, loop, strength))
    return Tidied(matrix, strength, loop, peak)


def scaled(weights: Floats, peak: float | Floats) -> Floats:
    """Divide the weights by `peak`. One that would underflow becomes `LIGHTEST`."""
    shares = weights / peak
    return np.where(np.abs(shares) < LIGHTEST, np.sign(weights) * LIGHTEST, shares)


def _has_repeats(matrix: Matrix, threads: Threads) -> bool:
    found = np.zeros(1, Offset)
    threads.run(_find_repeat, len(matrix.indptr) - 1, len(matrix.columns), (matrix, found))
    return bool(found[0])


@shared
def _find_repeat(chunk: Chunk, matrix: Matrix, found: Offsets) -> None:
    """Set `found[0]` if an entry off the diagonal repeats, and so needs a weight of its own."""
    columns = matrix.columns
    repeats = False
    for i in range(chunk.first, chunk.stop):
        for e in range(matrix.indptr[i] + Offset(1), matrix.indptr[i + 1]):
            repeats |= (columns[e] == columns[e - Offset(1)]) & (columns[e] != i)
    if repeats:
        found[0] = 1


def _compacted(matrix: Matrix, loop: Floats, threads: Threads) -> tuple[Matrix, list[float]]:
    """Return the matrix without repeats, zeros and loops, and the extremes of its weights."""
    indptr, columns, weights = matrix
    entries = len(columns)
    count = stripes_for(entries, threads)
    rows = indptr.searchsorted(np.arange(count + 1, dtype=Offset) * Offset(entries // count))
    rows[-1] = len(loop)
    stripes = Stripes(rows.astype(Offset), first=indptr.take(rows), extremes=np.empty((count, 3)))
    threads.run(_compact, count, entries, (matrix, stripes, loop))

    by_entry = (columns, weights) if len(weights) == entries else (columns,)
    kept = 0
    for (row, stop), first in zip(pairwise(rows.tolist()), stripes.first.tolist(), strict=False):
        length = int(indptr[stop]) - first if row < stop else 0
        if kept < first:  # The earlier stripes have left a gap.
            indptr[row + 1 : stop + 1] -= Offset(first - kept)
            for array in by_entry:
                array[kept : kept + length] = array[first : first + length]
        kept += length
    largest, low, high = stripes.extremes.T.tolist()
    compact = Matrix(indptr, _shortened(columns, kept), _shortened(weights, kept))
    return compact, [max(largest), min(low), max(high)]


def _shortened(array: np.ndarray, length: int) -> np.ndarray:
    """Cut an array short. It is copied only where that frees much."""
    return array[:length].copy() if 4 * length < 3 * len(array) else array[:length]


@shared
def _compact(chunk: Chunk, matrix: Matrix, stripes: Stripes, loop: Floats) -> None:
    """Compact each stripe of `matrix` in place. Also writes `loop` and `stripes.extremes`."""
    for s in range(chunk.first, chunk.stop):
        kept = stripes.first[s]
        e = kept
        largest = 0.0
        low = np.inf
        high = -np.inf
        for i in range(stripes.rows[s], stripes.rows[s + 1]):
            stop = matrix.indptr[i + Offset(1)]
            while e < stop:
                column = matrix.columns[e]
                weight, e = _add_repeats(matrix, e, stop)
                largest = max(largest, abs(weight))
                if column == i:
                    loop[i] = weight
                elif weight != 0:
                    matrix.columns[kept] = column
                    if len(matrix.weights) > 1:
                        matrix.weights[kept] = weight
                    kept += Offset(1)
                    low = min(low, weight)
                    high = max(high, weight)
            matrix.indptr[i + Offset(1)] = kept
        extremes = stripes.extremes[s]
        extremes[LARGEST] = largest
        extremes[LOW] = low
        extremes[HIGH] = high


@inline
def _add_repeats(matrix: Matrix, e: Offset, stop: Offset) -> tuple[float, Offset]:
    """Return the weight of the column at entry e, and the entry of the next column."""
    column = matrix.columns[e]
    single = len(matrix.weights) == 1
    weight = 0.0
    while e < stop and matrix.columns[e] == column:
        weight += matrix.weights[Offset(0) if single else e]
        e += Offset(1)
    return weight, e


@shared
def _scale(chunk: Chunk, matrix: Matrix, peak: float, loop: Floats, strength: Floats) -> None:
    """Divide the weights of `matrix` in place, and write `strength`."""
    for i in range(chunk.first, chunk.stop):
        first = matrix.indptr[i]
        stop = matrix.indptr[i + 1]
        total = 0.0
        if len(matrix.weights) == 1:
            total = matrix.weights[0] * (stop - first)
        else:
            for e in range(first, stop):
                share = matrix.weights[e] / peak
                matrix.weights[e] = math.copysign(max(abs(share), LIGHTEST), share)
                total += matrix.weights[e]
        strength[i] = total + loop[i]


@kernel
def add_columns(matrix: Matrix, sums: Floats) -> None:
    """Adds each column's weights to `sums`."""
    for e in range(len(matrix.columns)):
        sums[matrix.columns[e]] += matrix.weights[0 if len(matrix.weights) == 1 else e]
