"""Number 64-bit ids in order of appearance, with a hash table."""

from typing import Annotated

import numpy as np

from ...runtime.chance import draw
from ...runtime.dtypes import Id, Ids, Offset, Offsets
from ...runtime.kernels import kernel
from ...runtime.machine import prefetch

Slots = Annotated[Offsets, (None, 2)]

FIRST_SLOTS = 1024
AHEAD = 16  # ids whose slots are being loaded


def factorise(columns: list[Offsets]) -> tuple[Offsets, list[Ids]]:
    """The distinct ids, and each column as places among them."""
    table, distinct, count = (
        np.zeros((FIRST_SLOTS, 2), np.uint64),
        np.empty(FIRST_SLOTS // 2, np.uint64),
        0,
    )
    coded = [np.empty(len(ids), Id) for ids in columns]
    for ids, codes in zip(columns, coded, strict=True):
        done, count = _enter(ids, 0, table, distinct, count, codes)
        while done < len(ids):  # the table is half full
            table, known = np.zeros((4 * len(table), 2), np.uint64), distinct
            distinct = np.empty(len(table) // 2, np.uint64)
            _enter(known, 0, table, distinct, 0, np.empty(count, Id))
            done, count = _enter(ids, done, table, distinct, count, codes)
    return distinct[:count], coded


@kernel
def _enter(
    ids: Offsets, first: int, table: Slots, distinct: Offsets, count: int, codes: Ids
) -> tuple[int, int]:
    """A slot holds an id and its code plus one. Stops at the row that finds `distinct` full."""
    mask = Offset(len(table) - 1)
    for row in range(first, len(ids)):
        prefetch(table, draw(0, ids[min(row + AHEAD, len(ids) - 1)]) & mask)
        slot = draw(0, ids[row]) & mask
        while table[slot, 1] and table[slot, 0] != ids[row]:
            slot = (slot + Offset(1)) & mask
        if not table[slot, 1]:
            if count == len(distinct):
                return row, count
            distinct[count] = table[slot, 0] = ids[row]
            count += 1
            table[slot, 1] = count
        codes[row] = table[slot, 1] - Offset(1)
    return len(ids), count
