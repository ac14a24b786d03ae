"""Number 64-bit ids in order of appearance, with a hash table."""

from typing import Annotated

import numpy as np

from ..runtime.chance import draw
from ..runtime.dtypes import Id, Ids, Offset, Offsets
from ..runtime.native.kernels import kernel
from ..runtime.native.machine import prefetch

Slots = Annotated[Offsets, (None, 2)]

FIRST_SLOTS = 1024
IDS_AHEAD = 16  # The slots of so many ids are being loaded.


def factorise(columns: list[Offsets]) -> tuple[Offsets, list[Ids]]:
    """Return the distinct ids, and each column as places among them."""
    table = np.zeros((FIRST_SLOTS, 2), np.uint64)
    distinct = np.empty(FIRST_SLOTS // 2, np.uint64)
    count = 0
    coded = [np.empty(len(ids), Id) for ids in columns]
    for ids, codes in zip(columns, coded, strict=True):
        done, count = _enter(ids, 0, table, distinct, count, codes)
        while done < len(ids):  # The table is half full.
            table = np.zeros((4 * len(table), 2), np.uint64)
            known = distinct
            distinct = np.empty(len(table) // 2, np.uint64)
            _enter(known, 0, table, distinct, 0, np.empty(count, Id))
            done, count = _enter(ids, done, table, distinct, count, codes)
    return distinct[:count], coded


@kernel
def _enter(
    ids: Offsets, first: int, table: Slots, distinct: Offsets, count: int, codes: Ids
) -> tuple[int, int]:
    """Enter the ids from row `first` on. Writes `table`, `distinct` and `codes`.

    A slot holds an id and its code plus one. This stops at the row that finds `distinct` full, and
    returns that row and the new count.
    """
    mask = Offset(len(table) - 1)
    for row in range(first, len(ids)):
        prefetch(table, draw(0, ids[min(row + IDS_AHEAD, len(ids) - 1)]) & mask)
        slot = draw(0, ids[row]) & mask
        while table[slot, 1] and table[slot, 0] != ids[row]:
            slot = (slot + Offset(1)) & mask
        if not table[slot, 1]:
            if count == len(distinct):
                return row, count
            distinct[count] = ids[row]
            table[slot, 0] = ids[row]
            count += 1
            table[slot, 1] = count
        codes[row] = table[slot, 1] - Offset(1)
    return len(ids), count
