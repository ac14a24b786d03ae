"""Sort arcs into rows, on all threads and with little memory beyond the result.

Arcs are dealt into buckets of consecutive rows, and each bucket is then radix-sorted in the cache.
Both steps are stable, so repeats stay in the order of the input.
"""

from contextlib import nullcontext
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...runtime.chunks import Chunk
from ...runtime.dtypes import Floats, Id, Ids, Offset, Offsets
from ...runtime.kernels import kernel, shared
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


def stripes_for(entries: int, threads: Threads) -> int:
    return min(STRIPES_PER_THREAD * threads.count, 1 + entries // BUCKET)


def sort_arcs(
    n: int, source: Ids, target: Ids, weights: Floats | None, mirror: bool, threads: Threads
) -> Matrix:
    """With `mirror`, each arc also stands reversed. Repeats are not yet added up."""
    entries, bits = len(source) * (1 + mirror), max(n - 1, 1).bit_length()
    shift = min(max(bits - min(entries // BUCKET, MOST_BUCKETS - 1).bit_length(), 0), MOST_ROW_BITS)
    buckets, stripes = (n >> shift) + 1, stripes_for(entries, threads)
    values = np.empty(0 if weights is None else entries)
    matrix, low = (
        Matrix(np.empty(n + 1, Offset), np.empty(entries, Id), values),
        np.empty(entries, np.uint16),
    )
    arcs = (source, target, values if weights is None else weights, mirror, shift)

    free = np.zeros((stripes, buckets), np.int64)
    threads.run(_deal, stripes, entries, (*arcs, True, free, matrix, low))
    bounds = np.zeros(buckets + 1, np.int64)
    largest = _allot(free, bounds)
    threads.run(_deal, stripes, entries, (*arcs, False, free, matrix, low))

    count = min(threads.count, 1 + entries // (1 + 2 * largest))  # less scratch if a row is huge
    keys = np.empty((count, 2, largest), np.uint64)
    moved = np.empty((count, 2, 0 if weights is None else largest))
    counts = np.empty((count, 1 + 2 ** max(DIGIT_BITS, shift)), np.int64)
    with nullcontext(threads) if count == threads.count else Threads(count, 0) as sorters:
        arguments = (bounds, shift, bits, matrix, low, keys, moved, counts)
        sorters.run(_sort_buckets, buckets, 3 * entries, arguments)
    return matrix._replace(weights=np.ones(1)) if weights is None else matrix


@kernel
def _allot(free: Counts, bounds: NDArray[np.int64]) -> int:
    """Turn the counts into first places, and return the size of the largest bucket."""
    place = largest = 0
    for bucket in range(len(bounds) - 1):
        for stripe in range(len(free)):
            free[stripe, bucket], place = place, place + free[stripe, bucket]
        bounds[bucket + 1], largest = place, max(largest, place - bounds[bucket])
    return largest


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
    keys, values = all_keys[chunk.thread], all_values[chunk.thread]
    counts = all_counts[chunk.thread]
    for bucket in range(chunk.first, chunk.stop):
        first, size = bounds[bucket], bounds[bucket + 1] - bounds[bucket]
        counts[: 1 << shift], rising = 0, True  # for now, each row's last column
        for k in range(size):
            row, column = low[first + k], matrix.columns[first + k]
            keys[0, k] = (Offset(row) << Offset(bits)) | column
            rising, counts[row] = rising & (counts[row] <= column), column
            if len(matrix.weights):
                values[0, k] = matrix.weights[first + k]
        passes = 0 if rising else (bits + DIGIT_BITS - 1) // DIGIT_BITS  # as from a sorted list
        for turn in range(passes + 1):  # the digits of the column, and last the row
            skipped = bits * turn // passes if turn < passes else bits
            old, new = turn % 2, 1 - turn % 2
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
