"""Cluster large communities again, each as a graph of its own, and so on down."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

import numpy as np

from .adapters.per_node import completed
from .core.edges.local import LocalGraph
from .core.improve.moves import Effort
from .core.partition import Partition, contract, expand, overlay, renumber
from .core.runtime.dtypes import Id
from .core.runtime.threads import Threads
from .core.search import Search
from .null_model import null_model
from .options import check_count_argument, check_keywords
from .problem import Problem, local_problem, prepare
from .result import Result
from .row_model import loops_of, modelled
from .run import find_communities, run

# These graphs are mostly tiny. Much heat leaves them in single nodes, and one regrouping is enough.
FOR_PARTS: dict[str, Any] = {"heats": ((2,),), "takes_heat": None, "regroups": Effort(1)}


def subdivide(graph: Any, above: int, **options: Any) -> Result:
    """Find communities, and divide each of more than `above` nodes as a graph of its own.

    So on with its parts, until each is small enough or will not split. The result has the usual
    communities of `sync_louvain(graph, **options)`, and the subdivisions as `levels`, finest first.
    """
    above, checked = (
        check_count_argument("above", above),
        check_keywords("subdivide", options, "max_level"),
    )
    converted, checked = prepare(graph, checked)
    top = run(converted, checked)
    levels, resolution = [top._partition], cast(float, top.resolution)
    if top.sizes.max(initial=0) > above:
        problem = local_problem(converted, replace(checked, initial=None))
        with Threads(checked.n_jobs, len(converted)) as threads:
            model = null_model(problem.strengths, checked.objective, resolution, problem.sizes)
            whole = converted._for_search(model.mass, threads)
            levels += _subdivisions(whole, problem, top._partition, above, resolution)
    return Result(top._nodes, top._partition, lambda: top.quality, lambda: levels[::-1], top._asked)


def _subdivisions(
    graph: LocalGraph,
    problem: Problem[LocalGraph],
    partition: Partition,
    above: int,
    resolution: float,
) -> Iterator[Partition]:
    """One search serves all communities of a depth, since no edge is left between them."""
    objective, loops = problem.options.objective, loops_of(graph, problem.strengths)
    preset = problem.preset
    if preset.thrifty and preset.refines:
        preset = replace(preset, **FOR_PARTS)
    divisible = np.ones(graph.n, np.bool_)
    while True:
        divisible &= np.bincount(partition.label).take(partition.label) > above
        if not divisible.any():
            return
        parts = completed(np.where(divisible, partition.label.astype(np.int64), -1))
        own = graph = graph.restrict(parts)
        if objective != "cpm":
            own = modelled(graph, loops, parts.label, problem.strengths, objective, resolution)
        search = replace(problem.new_search(), preset=preset, threshold=0.0)
        found = problem.of_nodes(_search_linked(problem.constraints.applied(own), search))
        finer = overlay(partition, Partition(np.where(divisible, found.label, Id(0)), found.k))
        if finer.k == partition.k:
            return
        divisible &= np.bincount(contract(partition, finer).label).take(partition.label) > 1
        yield (partition := finer)


def _search_linked(graph: LocalGraph, search: Search[LocalGraph]) -> Partition:
    """Deep down most nodes have no edges left. They count as one node without mass."""
    linked = graph.rows.stop > graph.rows.start
    kept = renumber(np.where(linked, graph.nodes, Id(graph.n)), graph.n + 1)
    small = graph.collapse(kept)
    small.mass[kept.label[~linked]] = 0.0
    return expand(find_communities(small, search)[0], kept)
