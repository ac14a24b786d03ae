"""Random graphs with given degrees: edges swap their ends, and stay without loops and repeats."""

import numpy as np

from ..runtime.chance import SeedSource, draw, draw_below
from ..runtime.dtypes import Flags, Floats, Ids, Index, Offset, Offsets
from ..runtime.native.kernels import inline, kernel
from ..runtime.native.machine import prefetch

# A sweep offers every edge one swap, which in a sparse graph nearly always succeeds, and is then
# a whole shuffle. Small graphs are often dense, and can afford more.
MOST_SWEEPS = 4
FEW_SWAPS = 20_000
SLOTS_AN_EDGE = 4  # With half as many, collisions double the time.
WEIGHT_TOLERANCE = 0.1  # Two weights may differ by this share of their sum.
AHEAD = 8  # The slots of so many swaps are being loaded.
SLICE = 1_000_000  # Python notices a Ctrl-C between slices of so many edges.


def rewire(
    source: Ids, target: Ids, weight: Floats, directed: bool, window: int, next_seed: SeedSource
) -> None:
    """Change the edges in place. Each node keeps its degree, or its two if they are directed.

    An edge swaps only with the `window` edges on either side of it in the list, and only with one
    that weighs about as much.
    """
    count = len(source)
    if count < 2:
        return
    table = _table_of(source, target, directed)
    swaps = 0
    for _ in range(MOST_SWEEPS + FEW_SWAPS // count):
        seed = next_seed()
        if not directed:
            _flip_some(source, target, seed + 1)
        for first in range(0, count, SLICE):
            swaps += _sweep(source, target, weight, directed, window, seed, first, table)
        if swaps >= 0.8 * count + min(10 * count, FEW_SWAPS):
            break


def are_among(source: Ids, target: Ids, others: tuple[Ids, Ids], directed: bool) -> Flags:
    """Flag the edges that `others` has too."""
    table = _table_of(*others, directed)
    found = np.empty(len(source), np.bool_)
    for first in range(0, len(source), SLICE):
        some = slice(first, first + SLICE)
        _find_all(source[some], target[some], directed, table, found[some])
    return found


def _table_of(source: Ids, target: Ids, directed: bool) -> Offsets:
    """Return a hash set of the edges."""
    table = np.zeros(1 << (SLOTS_AN_EDGE * len(source)).bit_length(), Offset)
    for first in range(0, len(source), SLICE):
        _enter_all(source[first : first + SLICE], target[first : first + SLICE], directed, table)
    return table


@kernel
def _find_all(source: Ids, target: Ids, directed: bool, table: Offsets, found: Flags) -> None:
    """Writes `found`."""
    for e in range(len(source)):
        found[e] = table[_slot(table, _code(source[e], target[e], directed))] != 0


@kernel
def _flip_some(source: Ids, target: Ids, seed: int) -> None:
    """Let a random half of the edges exchange their ends."""
    for e in range(len(source)):
        if draw(seed, e) & Offset(1):
            source[e], target[e] = target[e], source[e]


@kernel
def _enter_all(source: Ids, target: Ids, directed: bool, table: Offsets) -> None:
    """Writes `table`."""
    for e in range(len(source)):
        soon = min(e + 2 * AHEAD, len(source) - 1)
        prefetch(table, _home(table, _code(source[soon], target[soon], directed)))
        code = _code(source[e], target[e], directed)
        table[_slot(table, code)] = code


@kernel
def _sweep(
    source: Ids,
    target: Ids,
    weight: Floats,
    directed: bool,
    window: int,
    seed: int,
    start: int,
    table: Offsets,
) -> int:
    """Turn a→b and c→d into a→d and c→b, for the slice from `start` on, and count the swaps.

    Writes `source`, `target` and `table`, which is a hash set of the edges.
    """
    count = len(source)
    swaps = 0
    for e in range(start, min(start + SLICE, count)):
        prefetch(source, _partner(seed, e + 2 * AHEAD, window, count))
        prefetch(target, _partner(seed, e + 2 * AHEAD, window, count))
        soon = min(e + AHEAD, count - 1), _partner(seed, e + AHEAD, window, count)
        for near in soon:
            for far in soon:
                prefetch(table, _home(table, _code(source[near], target[far], directed)))
        other = _partner(seed, e, window, count)
        if abs(weight[e] - weight[other]) > WEIGHT_TOLERANCE * abs(weight[e] + weight[other]):
            continue
        a = source[e]
        b = target[e]
        c = source[other]
        d = target[other]
        first = _code(a, d, directed)
        second = _code(c, b, directed)
        if a == d or c == b or table[_slot(table, first)] or table[_slot(table, second)]:
            continue
        _remove(table, _code(a, b, directed))
        _remove(table, _code(c, d, directed))
        table[_slot(table, first)] = first
        table[_slot(table, second)] = second
        target[e] = d
        target[other] = b
        swaps = swaps + 1
    return swaps


@inline
def _partner(seed: int, e: int, window: int, count: int) -> np.int64:
    first = max(min(e, count - 1) - window, 0)
    stop = min(e + window + 1, count)
    return np.int64(first + draw_below(seed, e, stop - first))


@inline
def _code(i: Index, j: Index, directed: bool) -> Offset:
    """Return one integer for an edge. It is never 0, since no edge is a loop."""
    first, second = (i, j) if directed else (min(i, j), max(i, j))
    return Offset(first) << Offset(32) | Offset(second)


@inline
def _home(table: Offsets, code: Offset) -> Offset:
    return draw(0, code) & Offset(len(table) - 1)


@inline
def _slot(table: Offsets, code: Offset) -> Offset:
    """Return the slot that has the code, or else the empty one where it belongs."""
    slot = _home(table, code)
    while table[slot] and table[slot] != code:
        slot = (slot + Offset(1)) & Offset(len(table) - 1)
    return slot


@inline
def _remove(table: Offsets, code: Offset) -> None:
    """Remove a code. Later ones move back into the gap, so that no search ends there too soon."""
    mask = Offset(len(table) - 1)
    gap = _slot(table, code)
    slot = (gap + Offset(1)) & mask
    while table[slot]:
        if (slot - _home(table, table[slot])) & mask >= (slot - gap) & mask:
            table[gap] = table[slot]
            gap = slot
        slot = (slot + Offset(1)) & mask
    table[gap] = 0
