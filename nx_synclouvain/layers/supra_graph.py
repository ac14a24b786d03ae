"""All layers as one graph of state nodes, in which each node is tied to itself across layers."""

import math
from typing import NamedTuple

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.graph.rows import Rows
from ..core.layered import LayerVolumes
from ..core.partition import Partition, group
from ..core.runtime.dtypes import LIGHTEST, Floats, Id, Ids, Offset, every, runs
from ..core.runtime.threads import Threads
from ..driver.options import Options
from .reading import Layers

# Without an order, the ties grow with the square of the layers, and each is stored as an edge.
MOST_TIES, TIES_AN_EDGE = 10_000_000, 10


class SupraGraph(NamedTuple):
    graph: LocalGraph
    total: float  # of all absolute weights, the ties included, in the graph's units
    unit: float  # turns the core's quality into the user's


def coupled_pairs(node: Ids, layer: Ids, ordered: bool) -> tuple[Ids, Ids]:
    """The state nodes that are tied, each pair once and with the earlier layer first."""
    states, bounds = group(Partition(node, int(node.max(initial=0)) + 1))
    if ordered:
        a, b = states[:-1], states[1:]
        tied = (node.take(a) == node.take(b)) & (layer.take(a) + 1 == layer.take(b))
        return a[tied], b[tied]
    after = np.arange(1, len(states) + 1)
    later = bounds[1:].take(node.take(states)) - after
    return states.repeat(later), states.take(runs(after, later))


def ties_of(layers: Layers, coupling: float, ordered: bool) -> tuple[Ids, Ids]:
    """An infinite coupling needs none, since each node is then contracted."""
    if not 0 < coupling < math.inf:
        return every(0), every(0)
    if not ordered:
        counts = np.bincount(layers.node)
        ties = int((counts * (counts - 1) // 2).sum())
        edges = sum(len(graph._indices) // 2 for graph in layers.graphs)
        if ties > (limit := max(MOST_TIES, TIES_AN_EDGE * edges)):
            raise ValueError(
                f"with ordered=False these {len(layers.keys):,} layers need {ties:,} couplings, "
                f"but the limit is {limit:,}. Pass ordered=True or coupling=math.inf, or merge "
                "some layers"
            )
    return coupled_pairs(layers.node, layers.layer, ordered)


def supra_graph(
    layers: Layers,
    weights: Floats,
    coupling: float,
    ties: tuple[Ids, Ids],
    sizes: Floats | None,
    options: Options,
    threads: Threads,
) -> SupraGraph:
    """`weights` are by layer, and `sizes` CPM's by node."""
    graphs, n, cpm = layers.graphs, len(layers.node), options.objective == "cpm"
    a, b = ties
    # Each layer's weights are in units of its largest, and become units of the largest of all.
    peaks = weights * [graph._strengths.peak if graph._strengths.total else 0 for graph in graphs]
    peak = max(float(peaks.max()), coupling if len(a) else 0.0) or 1.0
    factors, tie = peaks / peak, max(coupling / peak, LIGHTEST) if len(a) else 0.0
    volume = np.concatenate(_volumes(layers, weights, peak, sizes, options))
    rows = _stacked_rows(layers, factors, np.r_[a, b], np.r_[b, a], tie)
    loops, total = factors @ np.array([graph._strengths[1:3] for graph in graphs])
    signed = any(graph._strengths.negative for graph in graphs)
    by_layer = LayerVolumes(every(n + 1), layers.layer, volume)
    entries = int((rows.stop - rows.start).sum())
    graph = LocalGraph(volume, float(loops), signed, entries, threads, rows, layers=by_layer)
    total = float(total + tie * len(a)) or 1.0
    return SupraGraph(graph, total, 2 * peak if cpm else 1 / total)


def _volumes(
    layers: Layers, weights: Floats, peak: float, sizes: Floats | None, options: Options
) -> list[Floats]:
    volumes, first = [], 0
    for key, graph, weight in zip(layers.keys, layers.graphs, weights, strict=True):
        if (negative := graph._strengths.negative) and options.objective != "cpm":
            raise ValueError(f"in layer {key!r}: {negative}; for those, pass objective='cpm'")
        own = None if sizes is None else sizes.take(layers.node[first : first + len(graph)])
        graph = graph if graph._strengths.total else graph._with_peak(peak)
        volume = graph._null_model(options.objective, options.resolution, own).volume
        volume = np.broadcast_to(volume, (len(graph), 2))  # Other layers may be directed.
        volumes.append(volume * math.sqrt(weight * (graph._strengths.peak / peak)))
        first += len(graph)
    return volumes


def _stacked_rows(layers: Layers, factors: Floats, source: Ids, target: Ids, tie: float) -> Rows:
    """Each row has its layer's edges, and then its ties."""
    n, graphs = len(layers.node), layers.graphs
    degrees = np.concatenate([np.diff(graph._indptr) for graph in graphs]).astype(np.int64)
    order, bounds = group(Partition(source, n))
    ties = np.diff(bounds).astype(np.int64)
    is_tie = np.tile([False, True], n).repeat(np.c_[degrees, ties].ravel())
    firsts = np.cumsum([0, *map(len, graphs)], dtype=Id)
    neighbours, weights = np.empty(len(is_tie), Id), np.full(len(is_tie), tie)
    neighbours[is_tie] = target.take(order)
    neighbours[~is_tie] = np.concatenate(
        [g._indices + first for g, first in zip(graphs, firsts, strict=False)]
    )
    weights[~is_tie] = np.concatenate(
        [
            np.broadcast_to(g._weights * factor, g._indices.shape)
            for g, factor in zip(graphs, factors, strict=True)
        ]
    )
    indptr = np.r_[0, (degrees + ties).cumsum()].astype(Offset)
    if not weights.all():  # as in a layer of weight 0, whose edges connect nothing
        indptr = np.r_[0, (weights != 0).cumsum()].astype(Offset)[indptr]
        neighbours, weights = neighbours[weights != 0], weights[weights != 0]
    return Rows.of(indptr[:-1], indptr[1:], neighbours, weights)
