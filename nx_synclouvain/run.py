"""Run a search with checked options, and wrap what it finds. Private."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

from .core.arrays import Floats
from .core.graph import Graph
from .core.links import quality
from .core.partition import Partition, singletons
from .core.search import THRESHOLD, Search
from .core.solve import best_partition, levels_within, nested_levels
from .core.threads import Threads
from .graph import CSRGraph, Nodes
from .null_model import NullModel, Strengths, cpm_model, modularity_model
from .options import Options
from .per_node import read_sizes, read_start
from .progress import progress_bar
from .result import Result

OpenGraph = Callable[[], AbstractContextManager[Graph]]


def run(
    graph: CSRGraph,
    options: Options,
    node_weights: Any = None,
    initial: Any = None,
    initial_name: str = "initial",
) -> Result:
    sizes = None if node_weights is None else read_sizes(node_weights, graph._nodes)
    start = None if initial is None else read_start(initial, graph._nodes, initial_name)
    model = null_model(graph._strengths, options, sizes)

    @contextmanager
    def open_graph() -> Iterator[Graph]:
        with Threads(options.threads, len(graph)) as threads:
            yield graph._for_search(model.mass, threads)

    return search_graph(
        graph._nodes, open_graph, graph._strengths.total, model.unit, options, start
    )


def null_model(strengths: Strengths, options: Options, sizes: Floats | None) -> NullModel:
    if options.objective == "cpm":
        return cpm_model(strengths, options.resolution, sizes)
    if sizes is not None:
        raise ValueError("node_weights are CPM's node sizes; omit them, or use the CPM objective")
    return modularity_model(strengths, options.resolution)


def search_graph(
    nodes: Nodes,
    open_graph: OpenGraph,
    weight: float,
    unit: float,
    options: Options,
    start: Partition | None = None,
) -> Result:
    """`open_graph` is entered again when the result's quality or levels are first read."""
    if not len(nodes):
        return Result(nodes, singletons(0), lambda: 0.0, lambda: [singletons(0)])
    search = Search(options.preset, options.seed, weight or 1.0, options.p, options.threshold)

    def find_levels() -> list[Partition]:
        if levels is not None:
            return levels
        with open_graph() as graph:
            floor = -math.inf if start is None else quality(graph, start)
            return levels_within(graph, final, search, floor)

    def find_quality() -> float:
        with open_graph() as graph:
            return quality(graph, final) * unit

    levels = None
    with progress_bar(options.progress, unit) as observer, open_graph() as graph:
        if options.preset.refines:
            watched = replace(
                search, observer=observer, threshold=min(options.threshold, THRESHOLD)
            )
            final = best_partition(graph, watched, start)
            if options.max_level is not None or options.threshold > THRESHOLD:
                levels = find_levels()[: options.max_level]
        else:
            watched = replace(search, observer=observer)
            levels = list(islice(nested_levels(graph, watched, start), options.max_level))
        if levels is not None:
            final = levels[-1]
        if observer is not None:
            watched.report(watched.level, final.k, quality(graph, final))
    return Result(nodes, final, find_quality, find_levels)
