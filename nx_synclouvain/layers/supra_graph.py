"""All layers as one graph of state nodes, in which each node is tied to itself across layers."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.graph.rows import Rows
from ..core.grouping import group
from ..core.layered import LayerVolumes
from ..core.partition import Partition
from ..core.runtime.dtypes import LIGHTEST, Floats, Id, Ids, Offset, Pairs, every
from ..core.runtime.threads.pool import Threads
from ..driver.constraints import UNCONSTRAINED, Constraints
from ..driver.options import Options
from ..driver.problem import Problem
from ..model.labels import NodeIds
from ..model.outline import Outline
from ..null_model import Strengths
from ..objectives.base import Objective
from .reading import Layers


def layered_problem(
    layers: Layers,
    options: Options,
    *,
    weights: Floats,
    coupling: float,
    ties: tuple[Ids, Ids],
    sizes: Floats | None,
) -> Problem[LocalGraph]:
    """`weights` are by layer, and `sizes` by node."""
    _check_layers(layers, options.objective, has_sizes=sizes is not None)
    n = len(layers.node)
    has_ties = len(ties[0]) > 0
    # Each layer's weights are in units of its largest, and become units of the largest of all.
    peaks = weights * [graph.peak if graph.scale.total else 0 for graph in layers.graphs]
    peak = max(float(peaks.max()), coupling if has_ties else 0.0) or 1.0
    factors = peaks / peak
    tie = max(coupling / peak, LIGHTEST) if has_ties else 0.0
    outline = _outline(layers, factors, peak, weight_of_ties=tie * len(ties[0]))
    rows = _stacked_rows(layers, factors, ties, tie)
    constraints = UNCONSTRAINED
    if coupling == math.inf and n:
        constraints = Constraints(groups=Partition(layers.node, len(layers.nodes)))

    @contextmanager
    def open_graph(resolution: float) -> Iterator[LocalGraph]:
        volume = _volumes(layers, options.objective, resolution, weights, peak, sizes)
        with Threads(options.n_jobs, n) as threads:
            graph = LocalGraph(
                volume=volume,
                inner=outline.strengths.loops,
                signed=outline.negative_edge is not None,
                entries=len(rows.neighbours),
                threads=threads,
                rows=rows,
                layers=LayerVolumes(bounds=every(n + 1), layer=layers.layer, volume=volume),
            )
            yield constraints.applied(graph)

    return Problem(
        outline=outline,
        options=replace(options, stable=True),
        open=open_graph,
        unit=options.objective.unit(outline.scale),
        constraints=constraints,
    )


def _check_layers(layers: Layers, objective: Objective, has_sizes: bool) -> None:
    for key, graph in zip(layers.keys, layers.graphs, strict=True):
        if graph.negative_edge and not objective.takes_negative_weights:
            raise ValueError(
                f"in layer {key!r}: {graph.negative_edge}; for those, pass objective='cpm'"
            )
        objective.check(graph, has_sizes)


def _outline(layers: Layers, factors: Floats, peak: float, weight_of_ties: float) -> Outline:
    """The strengths are those within the layers, and the total includes the ties."""
    graphs = layers.graphs
    each = [graph.strengths for graph in graphs]
    loops, total = factors @ np.array([(own.loops, own.total) for own in each])
    strengths = Strengths(
        out_in=np.concatenate([own.out_in * f for own, f in zip(each, factors, strict=True)]),
        loops=float(loops),
        total=float(total + weight_of_ties) or 1.0,
        peak=peak,
        negative=next((graph.negative_edge for graph in graphs if graph.negative_edge), None),
    )
    return Outline(
        ids=NodeIds(range(len(layers.node))),
        strengths=strengths,
        directed=any(graph.directed for graph in graphs),
        symmetric=all(graph.symmetric for graph in graphs),
        weight_names=graphs[0].weight_names,
    )


def _volumes(
    layers: Layers,
    objective: Objective,
    resolution: float,
    weights: Floats,
    peak: float,
    sizes: Floats | None,
) -> Pairs:
    volumes = []
    first = 0
    for graph, weight in zip(layers.graphs, weights, strict=True):
        own_sizes = None if sizes is None else sizes.take(layers.node[first : first + len(graph)])
        if not graph.scale.total:  # A layer without edges has no unit of its own.
            graph = graph.with_peak(peak)
        volume = objective.volumes(graph, resolution, own_sizes)
        volume = np.broadcast_to(volume, (len(graph), 2))  # Other layers may be directed.
        volumes.append(volume * math.sqrt(weight * (graph.peak / peak)))
        first += len(graph)
    return np.concatenate(volumes)


def _stacked_rows(layers: Layers, factors: Floats, ties: tuple[Ids, Ids], tie: float) -> Rows:
    """Each row has its layer's edges, and then its ties."""
    n = len(layers.node)
    matrices = [graph.rows for graph in layers.graphs]
    degrees = np.concatenate([np.diff(matrix.indptr) for matrix in matrices]).astype(np.int64)
    a, b = ties
    order, bounds = group(Partition(np.r_[a, b], n))
    tie_counts = np.diff(bounds).astype(np.int64)
    is_tie = np.tile([False, True], n).repeat(np.c_[degrees, tie_counts].ravel())

    first_nodes = np.cumsum([0, *map(len, layers.graphs)], dtype=Id)[:-1]
    neighbours = np.empty(len(is_tie), Id)
    neighbours[is_tie] = np.r_[b, a].take(order)
    neighbours[~is_tie] = np.concatenate(
        [matrix.columns + first for matrix, first in zip(matrices, first_nodes, strict=True)]
    )
    weights = np.full(len(is_tie), tie)
    weights[~is_tie] = np.concatenate(
        [
            np.broadcast_to(matrix.weights * factor, matrix.columns.shape)
            for matrix, factor in zip(matrices, factors, strict=True)
        ]
    )
    indptr = np.r_[0, (degrees + tie_counts).cumsum()].astype(Offset)
    if not weights.all():  # The edges of a layer of weight 0 connect nothing.
        counts = weights != 0
        indptr = np.r_[0, counts.cumsum()].astype(Offset)[indptr]
        neighbours = neighbours[counts]
        weights = weights[counts]
    return Rows.of(indptr[:-1], indptr[1:], neighbours, weights)
