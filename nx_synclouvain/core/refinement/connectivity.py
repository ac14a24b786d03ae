"""Take communities apart into their connected components."""

import numpy as np

from ...runtime.dtypes import NOBODY, Id, Ids, IdTable, Offset
from ...runtime.native.chunks import Chunk
from ...runtime.native.kernels import kernel, shared, step
from ...runtime.native.machine import job_of, prefetch
from ...runtime.threads.team import Team, share
from ..graph.interface import Graph
from ..graph.reader import Reader, scan
from ..graph.rows import Rows, neighbour_ahead, weight_at
from ..graph.union_find import (
    JOIN_WORK,
    join_pairs,
    join_singles,
    name_of,
    number_pieces,
    write_names,
)
from ..partition import Partition

PREFETCHED = 3  # So many neighbours of each node are loaded ahead. Most need no more.


def connected(graph: Graph, partition: Partition) -> Partition:
    """Return the components of each community along its positive edges, which never loses.

    Under a signed null model any parting may lose, so negative edges connect too.
    """
    return _parts(graph, partition, along_any=graph.signed_null_model)


def components(graph: Graph, partition: Partition | None = None) -> Partition:
    """Return the components along edges of either sign, of each community or of the whole graph."""
    within = partition or Partition(np.zeros(graph.n, Id), 1)
    return _parts(graph, within, along_any=True)


def _parts(graph: Graph, partition: Partition, along_any: bool) -> Partition:
    """As in Borůvka's method, each node reports one edge that leaves its piece.

    So the pieces at least halve. Most nodes find one at the start of their row, and read few edges.
    """
    piece = np.empty(graph.n, Id)
    first = np.empty(partition.k, Id)
    lists = np.empty((2, graph.n), Id)
    k = _connect(graph.reader(), graph.nodes, partition.label, along_any, piece, first, lists)
    assert k >= partition.k
    return Partition(piece, k)


@step
def _connect(
    reader: Reader, nodes: Ids, label: Ids, along_any: bool, piece: Ids, first: Ids, lists: IdTable
) -> int:
    """Write the parts to `piece`, and count them. The last two arguments are workspace."""
    first[:] = NOBODY
    rounds = 0
    while len(nodes):
        partner = lists[rounds % 2][: len(nodes)]
        known = piece if rounds else piece[:0]
        scan(reader, _find_partners, nodes, (), (label, known, along_any), (partner,))
        unfinished = _join_partners(reader.team, nodes, label, piece, first, partner, rounds == 0)
        nodes = partner[:unfinished]
        rounds += 1
    return number_pieces(piece)


@shared
def _find_partners(
    chunk: Chunk, rows: Rows, nodes: Ids, label: Ids, piece: Ids, along_any: bool, partner: Ids
) -> None:
    """Write to `partner` a neighbour in another piece of the same community, or else the node
    itself.

    While `piece` is empty, every node is a piece of its own.
    """
    last = Offset(len(nodes) - 1)
    for k in range(Offset(chunk.first), Offset(chunk.stop)):
        prefetch(rows.neighbours, rows.start[nodes[min(k + Offset(12), last)]])
        soon = rows.start[nodes[min(k + Offset(4), last)]]
        for distance in range(PREFETCHED if len(rows.neighbours) else 0):
            prefetch(label, neighbour_ahead(rows, soon, distance))
            prefetch(piece, neighbour_ahead(rows, soon, distance))
        i = nodes[k]
        partner[k] = i
        for e in range(rows.start[i], rows.stop[i]):
            j = rows.neighbours[e]
            linked = label[j] == label[i] and (along_any or weight_at(rows, e) > 0)
            if linked and (not len(piece) or name_of(piece, j) != piece[i]):
                partner[k] = j
                break


@kernel
def _join_partners(
    team: Team, nodes: Ids, label: Ids, piece: Ids, first: Ids, partner: Ids, is_first_round: bool
) -> int:
    """Join the pieces. Then list in `partner` the nodes that must be asked again, and count them.

    Also writes `piece` and `first`. A community's `first` piece is done, since its edges are seen
    from the others.
    """
    work = JOIN_WORK * len(nodes)
    if is_first_round:
        join_singles(team, piece, partner)
    else:
        share(team, job_of(join_pairs, (piece, nodes, partner)), len(nodes), work)
    share(team, job_of(write_names, (piece, nodes)), len(nodes), work)
    count = 0
    for k, i in enumerate(nodes):
        if i < first[label[i]]:
            first[label[i]] = i
        again = (partner[k] != i) & (piece[i] != first[label[i]])
        partner[Offset(count)] = i
        count += again
    return count
