"""Leiden's γ-connectivity: a set can be built from single nodes by merges of which none loses."""

import numpy as np

from ..graph.local import LocalGraph
from ..graph.rows import Rows, accumulate_row
from ..objective import add_volume, exceeds, expected, volume_of
from ..partition import Partition, group, lift, project, renumber, singletons
from ..runtime.chunks import Chunk
from ..runtime.dtypes import Flags, Ids, Offset, Pairs, every
from ..runtime.kernels import shared


def gamma_connected(graph: LocalGraph, partition: Partition) -> Partition:
    """Inside each community, merge pieces from single nodes for as long as a merge does not lose.

    If one piece is left, the merges prove it γ-connected. If several are, parting them gains.
    """
    inside, pieces = graph.restrict(partition), singletons(graph.n)
    while partition.k < inside.n:
        (nodes, bounds), label, totals = group(partition), every(inside.n), inside.volume.copy()
        alone = np.ones(inside.n, np.bool_)
        inside.spread(_merge, partition.k, (nodes, bounds, label, totals, alone), bounds[1:])
        merged = renumber(label, inside.n)
        if merged.k == inside.n:
            break
        inside, partition = inside.contract(merged), lift(partition, merged)
        pieces = project(merged, pieces)
    return pieces


@shared
def _merge(
    chunk: Chunk, rows: Rows, nodes: Ids, bounds: Ids, label: Ids, totals: Pairs, alone: Flags
) -> None:
    """Each node that is still alone joins the neighbouring piece where it gains most."""
    sums, seen, _ = chunk.accumulator
    for i in nodes[bounds[chunk.first] : bounds[chunk.stop]]:
        if not alone[i]:
            continue
        own, best, best_gain = volume_of(totals, i), i, -np.inf
        for k in range(accumulate_row(rows, i, label, sums, seen, Offset(0))):
            c = seen[k]
            weight, sums[c], null = sums[c], 0.0, expected(own, volume_of(totals, c))
            if weight > 0 and not exceeds(null, weight) and weight - null > best_gain:
                best, best_gain = c, weight - null
        if best != i:
            label[i], alone[best] = best, False
            add_volume(totals, best, own)
