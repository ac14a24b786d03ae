"""Sort arcs into rows, on all threads and with little memory beyond the result.

Arcs are dealt into buckets of consecutive rows, and each bucket is then radix-sorted in the cache.
Both steps are stable, so repeats stay in the order of the input.
"""

from contextlib import nullcontext
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from ..model.matrix import Matrix
from ..runtime.dtypes import Floats, Id, Ids, Loads, Offset, Offsets
from ..runtime.native.chunks import Chunk
from ..runtime.native.kernels import inline, kernel, shared
from ..runtime.threads.pool import Threads

Counts = Annotated[NDArray[np.int64], (None, None)]

BUCKET = 16_000  # So many arcs fit the cache twice.
MOST_BUCKETS = 2048  # More would scatter to too many pages at once.
MOST_ROW_BITS = 16  # These tell a row from the others in its bucket.
DIGIT_BITS = 11
STRIPES_PER_THREAD = 4


def stripes_for(entries: int, threads: Threads) -> int:
    return min(STRIPES_PER_THREAD * threads.count, 1 + entries // BUCKET)


def sort_arcs(
    n: int, source: Ids, target: Ids, weights: Floats | None, mirror: bool, threads: Threads
) -> Matrix:
    """Sort the arcs, but do not add up repeats. With `mirror`, each also stands reversed."""
    entries = len(source) * (2 if mirror else 1)
    bits = max(n - 1, 1).bit_length()
    bucket_bits = min(entries // BUCKET, MOST_BUCKETS - 1).bit_length()
    shift = min(max(bits - bucket_bits, 0), MOST_ROW_BITS)
    buckets = (n >> shift) + 1
    stripes = stripes_for(entries, threads)
    values = np.empty(0 if weights is None else entries)
    matrix = Matrix(indptr=np.empty(n + 1, Offset), columns=np.empty(entries, Id), weights=values)
    low = np.empty(entries, np.uint16)
    arcs = (source, target, values if weights is None else weights, mirror, shift)

    # The first pass only counts, and the second deals.
    free = np.zeros((stripes, buckets), np.int64)
    threads.run(_deal, stripes, entries, (*arcs, True, free, matrix, low))
    bounds = np.zeros(buckets + 1, np.int64)
    largest = _allot(free, bounds)
    threads.run(_deal, stripes, entries, (*arcs, False, free, matrix, low))

    # Each thread needs room for the largest bucket, so fewer sort where a row is huge.
    count = min(threads.count, 1 + entries // (1 + 2 * largest))
    keys = np.empty((count, 2, largest), np.uint64)
    moved = np.empty((count, 2, 0 if weights is None else largest))
    counts = np.empty((count, 1 + 2 ** max(DIGIT_BITS, shift)), np.int64)
    with nullcontext(threads) if count == threads.count else Threads(count, n=0) as sorters:
        arguments = (bounds, shift, bits, matrix, low, keys, moved, counts)
        sorters.run(_sort_buckets, buckets, 3 * entries, arguments)
    return matrix._replace(weights=np.ones(1)) if weights is None else matrix


@kernel
def _allot(free: Counts, bounds: NDArray[np.int64]) -> int:
    """Turn the counts in `free` into first places, and write `bounds`.

    Returns the size of the largest bucket.
    """
    place = 0
    largest = 0
    for bucket in range(len(bounds) - 1):
        for stripe in range(len(free)):
            arcs = free[stripe, bucket]
            free[stripe, bucket] = place
            place += arcs
        bounds[bucket + 1] = place
        largest = max(largest, place - bounds[bucket])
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
    """Deal the arcs to their buckets. Writes `free` and, unless `counting`, `matrix` and `low`.

    `free[stripe, bucket]` is where that stripe of the input puts its next arc of that bucket. `low`
    has the arc's row within its bucket.
    """
    for stripe in range(chunk.first, chunk.stop):
        for e in range(len(source) * stripe // len(free), len(source) * (stripe + 1) // len(free)):
            row = source[Offset(e)]
            column = target[Offset(e)]
            for _ in range(1 + mirror):
                bucket = Offset(row >> shift)
                place = Offset(free[stripe, bucket])
                free[stripe, bucket] += 1
                if not counting:
                    matrix.columns[place] = column
                    low[place] = row & ((1 << shift) - 1)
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
    """Sort each bucket of `matrix` in place, and write its `indptr`.

    The last three arguments have a workspace for each thread. A key is the row within the bucket,
    above the `bits` of the column.
    """
    keys = all_keys[chunk.thread]
    values = all_values[chunk.thread]
    counts = all_counts[chunk.thread]
    for bucket in range(chunk.first, chunk.stop):
        first = bounds[bucket]
        size = bounds[bucket + 1] - first
        last_column = counts[: 1 << shift]  # This borrows the counts, which are not yet needed.
        last_column[:] = 0
        is_rising = True
        for k in range(size):
            row = low[first + k]
            column = matrix.columns[first + k]
            keys[0, k] = (Offset(row) << Offset(bits)) | column
            is_rising &= last_column[row] <= column
            last_column[row] = column
            if len(matrix.weights):
                values[0, k] = matrix.weights[first + k]

        # The digits of the column come first, unless the input was sorted. The row comes last.
        passes = 0 if is_rising else (bits + DIGIT_BITS - 1) // DIGIT_BITS
        for turn in range(passes):
            skipped = bits * turn // passes
            width = bits * (turn + 1) // passes - skipped
            _sort_by_digit(keys, values, counts, size, turn % 2, skipped, width)
        _sort_by_digit(keys, values, counts, size, passes % 2, bits, shift)

        first_row = bucket << shift
        for row_in_bucket in range(min(1 << shift, len(matrix.indptr) - first_row)):
            before = counts[row_in_bucket - 1] if row_in_bucket else 0
            matrix.indptr[first_row + row_in_bucket] = first + before
        final = 1 - passes % 2
        for k in range(size):
            matrix.columns[first + k] = keys[final, k] & Offset((1 << bits) - 1)
            if len(matrix.weights):
                matrix.weights[first + k] = values[final, k]


@inline
def _sort_by_digit(
    keys: Offsets, values: Floats, counts: Loads, size: int, old: int, skipped: int, width: int
) -> None:
    """Sort side `old` of `keys` and `values` into the other side, by `width` bits of the key.

    Afterwards `counts[digit]` is where the keys with that digit end.
    """
    new = 1 - old
    mask = Offset((1 << width) - 1)
    for digit in range((1 << width) + 1):
        counts[digit] = 0
    for k in range(size):
        counts[((keys[old, k] >> Offset(skipped)) & mask) + Offset(1)] += 1
    for digit in range(1 << width):
        counts[digit + 1] += counts[digit]
    for k in range(size):
        own = (keys[old, k] >> Offset(skipped)) & mask
        place = Offset(counts[own])
        counts[own] += 1
        keys[new, place] = keys[old, k]
        if values.shape[1]:
            values[new, place] = values[old, k]
