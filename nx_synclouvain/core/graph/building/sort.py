"""Sort arcs into rows, on all threads and with little memory beyond the result.

Arcs are dealt into buckets of consecutive rows, and each bucket is then radix-sorted in the cache.
Both steps are stable, so repeats stay in the order of the input.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...runtime.chunks import Chunk
from ...runtime.dtypes import Floats, Id, Ids, Offset, Offsets
from ...runtime.kernels import shared
from ...runtime.threads import Threads

Counts = Annotated[NDArray[np.int64], (None, None)]

BUCKET = 16_000  # arcs; they fit the cache twice
MOST_BUCKETS = 2048  # more would scatter to too many pages at once
MOST_ROW_BITS = 16  # of a row within its bucket
DIGIT_BITS = 11
STRIPES_PER_THREAD = 4


class Matrix(NamedTuple):
    """Compressed rows, each in rising order."""

    indptr: Offsets
    columns: Ids
    weights: Floats  # one for each entry, or a single one for all


def sort_arcs(
    n: int, source: Ids, target: Ids, weights: Floats | None, mirror: bool, n_jobs: int
) -> Matrix:
    """With `mirror`, each arc also stands reversed. Repeats are not yet added up."""
    entries, bits = len(source) * (1 + mirror), max(n - 1, 1).bit_length()
    shift = min(max(bits - min(entries // BUCKET, MOST_BUCKETS - 1).bit_length(), 0), MOST_ROW_BITS)
    buckets, stripes = (n >> shift) + 1, min(STRIPES_PER_THREAD * n_jobs, 1 + entries // BUCKET)
    values = np.empty(0 if weights is None else entries)
    matrix, low = (
        Matrix(np.empty(n + 1, Offset), np.empty(entries, Id), values),
        np.empty(entries, np.uint16),
    )
    arcs = (source, target, values if weights is None else weights, mirror, shift)

    free = np.zeros((stripes, buckets), np.int64)
    with Threads(n_jobs, 0) as threads:
        threads.run(_deal, stripes, entries, (*arcs, True, free, matrix, low))
        ends = free.T.cumsum().reshape(buckets, stripes)
        free[:] = ends.T - free
        threads.run(_deal, stripes, entries, (*arcs, False, free, matrix, low))

    bounds = np.concatenate([[0], ends[:, -1]])
    largest = int((bounds[1:] - bounds[:-1]).max())
    n_jobs = min(n_jobs, 1 + entries // (1 + 2 * largest))  # bounds the scratch if one row is huge
    keys = np.empty((n_jobs, 2, largest), np.uint64)
    moved = np.empty((n_jobs, 2, 0 if weights is None else largest))
    counts = np.empty((n_jobs, 1 + 2 ** max(DIGIT_BITS, shift)), np.int64)
    with Threads(n_jobs, 0) as threads:
        arguments = (bounds, shift, bits, matrix, low, keys, moved, counts)
        threads.run(_sort_buckets, buckets, 3 * entries, arguments)
    return matrix._replace(weights=np.ones(1)) if weights is None else matrix


@shared
def _deal(
    chunk: Chunk,
    source: Ids,
    target: Ids,
    weights: Floats,
    mirror: bool,
    shift: int,
    counting: bool,
    free: Counts,
    matrix: Matrix,
    low: NDArray[np.uint16],
) -> None:
    """`free[stripe, bucket]` is where that stripe of the input puts its next arc of that bucket."""
    for stripe in range(chunk.first, chunk.stop):
        for e in range(len(source) * stripe // len(free), len(source) * (stripe + 1) // len(free)):
            row, column = source[Offset(e)], target[Offset(e)]
            for _ in range(1 + mirror):
                bucket = Offset(row >> shift)
                place = Offset(free[stripe, bucket])
                free[stripe, bucket] += 1
                if not counting:
                    matrix.columns[place], low[place] = column, row & ((1 << shift) - 1)
                    if len(weights):
                        matrix.weights[place] = weights[Offset(e)]
                row, column = column, row


@shared
def _sort_buckets(
    chunk: Chunk,
    bounds: NDArray[np.int64],
    shift: int,
    bits: int,
    matrix: Matrix,
    low: NDArray[np.uint16],
    all_keys: Annotated[Offsets, (None, 2, None)],
    all_values: Annotated[Floats, (None, 2, None)],
    all_counts: Counts,
) -> None:
    """A key is the row within the bucket, above the `bits` of the column."""
    keys, values, counts = (
        all_keys[chunk.thread],
        all_values[chunk.thread],
        all_counts[chunk.thread],
    )
    passes = (bits + DIGIT_BITS - 1) // DIGIT_BITS
    for bucket in range(chunk.first, chunk.stop):
        first, size = bounds[bucket], bounds[bucket + 1] - bounds[bucket]
        for k in range(size):
            keys[0, k] = (Offset(low[first + k]) << Offset(bits)) | matrix.columns[first + k]
            if len(matrix.weights):
                values[0, k] = matrix.weights[first + k]
        for turn in range(passes + 1):  # the digits of the column, and last the row
            skipped, old, new = bits * turn // passes, turn % 2, 1 - turn % 2
            width = bits * (turn + 1) // passes - skipped if turn < passes else shift
            mask = Offset((1 << width) - 1)
            for digit in range((1 << width) + 1):
                counts[digit] = 0
            for k in range(size):
                counts[((keys[old, k] >> Offset(skipped)) & mask) + Offset(1)] += 1
            for digit in range(1 << width):
                counts[digit + 1] += counts[digit]
                if turn == passes and (bucket << shift) + digit < len(matrix.indptr):
                    matrix.indptr[(bucket << shift) + digit] = first + counts[digit]
            for k in range(size):
                own = (keys[old, k] >> Offset(skipped)) & mask
                place = Offset(counts[own])
                counts[own] += 1
                keys[new, place] = keys[old, k]
                if len(matrix.weights):
                    values[new, place] = values[old, k]
        for k in range(size):
            matrix.columns[first + k] = keys[1 - passes % 2, k] & Offset((1 << bits) - 1)
            if len(matrix.weights):
                matrix.weights[first + k] = values[1 - passes % 2, k]
