"""Take communities apart into their connected components."""

from dataclasses import replace

import numpy as np

from ..graph.interface import Graph
from ..graph.rows import Rows, weight_at
from ..graph.union_find import JOIN_WORK, as_partition, join_all, name_of
from ..partition import Partition
from ..runtime.chunks import Chunk
from ..runtime.dtypes import NOBODY, Id, Ids, Offset, every
from ..runtime.kernels import kernel, shared
from ..runtime.machine import prefetch
from ..runtime.team import Team


def connected(graph: Graph, partition: Partition) -> Partition:
    """The components of each community along its positive edges, which never loses.

    Where the null model attracts, any parting may lose, so negative edges connect too.

    As in Borůvka's method, each node reports one edge that leaves its piece, and the pieces at
    least halve. Most nodes find one at the start of their row, so few edges are read.
    """
    piece, nodes, first = every(graph.n), graph.nodes, np.full(partition.k, NOBODY, Id)
    while len(nodes):
        partner = np.empty_like(nodes)
        graph.scan(_find_partners, nodes, (partition.label, piece, graph.attracts), (partner,))
        team = graph.threads.team(JOIN_WORK * len(nodes))
        nodes = partner[: _join_partners(team, nodes, partition.label, piece, first, partner)]
    return as_partition(piece)


def components(graph: Graph, partition: Partition | None = None) -> Partition:
    """Along edges of either sign: of each community, or by default of the whole graph."""
    within = partition or Partition(np.zeros(graph.n, Id), 1)
    return connected(replace(graph, attracts=True), within)


@shared
def _find_partners(
    chunk: Chunk, rows: Rows, nodes: Ids, label: Ids, piece: Ids, along_any: bool, partner: Ids
) -> None:
    """A partner is a neighbour in another piece of the same community, or else the node itself."""
    for k in range(chunk.first, chunk.stop):
        if k + 8 < len(nodes):
            prefetch(rows.neighbours, rows.start[nodes[k + 8]])
        i = partner[k] = nodes[k]
        for e in range(rows.start[i], rows.stop[i]):
            j = rows.neighbours[e]
            linked = label[j] == label[i] and (along_any or weight_at(rows, e) > 0)
            if linked and name_of(piece, j) != piece[i]:
                partner[k] = j
                break


@kernel
def _join_partners(team: Team, nodes: Ids, label: Ids, piece: Ids, first: Ids, partner: Ids) -> int:
    """Join the pieces. Then list in `partner` the nodes that must be asked again, and count them.

    A community's `first` piece is done, since its edges are seen from the others.
    """
    join_all(team, piece, nodes, partner)
    count = 0
    for k, i in enumerate(nodes):
        if i < first[label[i]]:
            first[label[i]] = i
        again = (partner[k] != i) & (piece[i] != first[label[i]])
        partner[Offset(count)] = i
        count += again
    return count
