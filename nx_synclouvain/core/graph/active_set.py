"""The nodes that are worth another look after some have moved."""

import numpy as np

from ...runtime.dtypes import Flags, Ids, Offset
from ...runtime.native.chunks import Chunk
from ...runtime.native.kernels import shared
from ...tuning import MANY_MOVES
from .interface import Graph
from .rows import Rows, look_ahead


def unsettled_by(graph: Graph, label: Ids, movers: Ids) -> Flags:
    """Flag the nodes that may now want to move: the neighbours of movers, in other communities.

    Along a negative edge, a newcomer unsettles the members of its own community too.
    """
    if len(movers) > MANY_MOVES * graph.n:
        return np.ones(graph.n, np.bool_)
    flags = np.zeros(graph.n, np.bool_)
    graph.scatter(_flag_neighbours, movers, (label, graph.signed), flags)
    return flags


@shared
def _flag_neighbours(
    chunk: Chunk, rows: Rows, nodes: Ids, label: Ids, signed: bool, flags: Flags
) -> None:
    """Writes `flags`."""
    found = chunk.accumulator.ids
    for k in range(chunk.first, chunk.stop):
        look_ahead(rows, nodes, k)
        i = nodes[k]
        count = Offset(0)
        for e in range(rows.start[i], rows.stop[i]):  # This lists them without a branch.
            j = rows.neighbours[e]
            found[count] = j
            count += Offset(((label[j] != label[i]) | signed) & ~flags[j])
        for place in range(count):
            flags[found[place]] = True  # Threads may race, but they all write the same.
