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
from ..model.labels import NodeIds
from ..model.outline import Outline
from ..null_model import Strengths
from ..objectives.base import Objective
from ..problem.constraints import UNCONSTRAINED, Constraints
from ..problem.options import Options
from ..problem.problem import Problem
from ..runtime.dtypes import LIGHTEST, Floats, Id, Ids, Offset, every
from ..runtime.threads.pool import Threads
from .reading import Layers, naming_layer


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
    objective = options.objective
    for key, graph in zip(layers.keys, layers.graphs, strict=True):
        with naming_layer(key):
            objective.check(graph, has_sizes=sizes is not None)
    n = len(layers.node)
    has_ties = len(ties[0]) > 0
    # Each layer's weights are in units of its largest, and become units of the largest of all.
    peaks = weights * [graph.peak if graph.scale.total else 0 for graph in layers.graphs]
    peak = max(float(peaks.max()), coupling if has_ties else 0.0) or 1.0
    factors = peaks / peak
    tie = max(coupling / peak, LIGHTEST) if has_ties else 0.0
    outline = _outline(layers, objective, factors, peak, weight_of_ties=tie * len(ties[0]))
    constraints = UNCONSTRAINED
    if coupling == math.inf and n:
        constraints = Constraints(groups=Partition(layers.node, len(layers.nodes)))

    @contextmanager
    def open_graph(resolution: float) -> Iterator[LocalGraph]:
        with Threads(options.n_jobs, n) as threads:
            each = list(
                _opened_layers(layers, objective, resolution, weights, peak, sizes, threads)
            )
            volume = np.concatenate([own.volume for own in each])
            rows = _stacked_rows(each, factors, ties, tie)
            graph = LocalGraph(
                volume=volume,
                inner=float(factors @ [own.inner for own in each]),
                signed=outline.negative_edge is not None,
                entries=len(rows.neighbours),
                threads=threads,
                rows=rows,
                signed_null_model=any(own.signed_null_model for own in each),
                layers=LayerVolumes(bounds=every(n + 1), layer=layers.layer, volume=volume),
            )
            del each
            yield constraints.applied(graph)

    return Problem(
        outline=outline,
        options=replace(options, stable=True),
        open=open_graph,
        unit=objective.unit(outline.scale),
        constraints=constraints,
    )


def _outline(
    layers: Layers, objective: Objective, factors: Floats, peak: float, weight_of_ties: float
) -> Outline:
    """The strengths are those within the layers. The total is the objective's, with the ties."""
    graphs = layers.graphs
    each = [graph.strengths for graph in graphs]
    total = factors @ [objective.scale_of(graph).total for graph in graphs]
    strengths = Strengths(
        out_in=np.concatenate([own.out_in * f for own, f in zip(each, factors, strict=True)]),
        loops=float(factors @ [own.loops for own in each]),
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


def _opened_layers(
    layers: Layers,
    objective: Objective,
    resolution: float,
    weights: Floats,
    peak: float,
    sizes: Floats | None,
    threads: Threads,
) -> Iterator[LocalGraph]:
    """Yield each layer under its own null model. Only its volumes are in the common unit yet."""
    first = 0
    for graph, weight in zip(layers.graphs, weights, strict=True):
        own_sizes = None if sizes is None else sizes.take(layers.node[first : first + len(graph)])
        if not graph.scale.total:  # A layer without edges has no unit of its own.
            graph = graph.with_peak(peak)
        opened = objective.opened(graph, resolution, own_sizes, threads)
        volume = np.broadcast_to(opened.volume, (len(graph), 2))  # Other layers may need two.
        yield replace(opened, volume=volume * math.sqrt(weight * (graph.peak / peak)))
        first += len(graph)


def _stacked_rows(
    layers: list[LocalGraph], factors: Floats, ties: tuple[Ids, Ids], tie: float
) -> Rows:
    """Each row has its layer's edges, and then its ties."""
    each = [layer.rows for layer in layers]
    degrees = np.concatenate([rows.stop - rows.start for rows in each]).astype(np.int64)
    n = len(degrees)
    a, b = ties
    order, bounds = group(Partition(np.r_[a, b], n))
    tie_counts = np.diff(bounds).astype(np.int64)
    is_tie = np.tile([False, True], n).repeat(np.c_[degrees, tie_counts].ravel())

    first_nodes = np.cumsum([0, *(layer.n for layer in layers)], dtype=Id)[:-1]
    neighbours = np.empty(len(is_tie), Id)
    neighbours[is_tie] = np.r_[b, a].take(order)
    neighbours[~is_tie] = np.concatenate(
        [rows.neighbours + first for rows, first in zip(each, first_nodes, strict=True)]
    )
    weights = np.full(len(is_tie), tie)
    weights[~is_tie] = np.concatenate(
        [
            np.broadcast_to(rows.weights * factor, rows.neighbours.shape)
            for rows, factor in zip(each, factors, strict=True)
        ]
    )
    indptr = np.r_[0, (degrees + tie_counts).cumsum()].astype(Offset)
    if not weights.all():  # The edges of a layer of weight 0 connect nothing.
        has_weight = weights != 0
        indptr = np.r_[0, has_weight.cumsum()].astype(Offset)[indptr]
        neighbours = neighbours[has_weight]
        weights = weights[has_weight]
    return Rows.of(indptr[:-1], indptr[1:], neighbours, weights)
