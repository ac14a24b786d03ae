"""Cluster large communities again, each as a graph of its own, and so on down."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..adapters.per_node import completed
from ..core.graph.local import LocalGraph
from ..core.multilevel.context import Context
from ..core.multilevel.presets import for_many_small_graphs
from ..core.partition import Partition, lift, overlay, project, renumber
from ..core.runtime.dtypes import Id
from ..core.runtime.threads import Threads
from ..driver.options import check_count_argument, check_keywords
from ..driver.problem import Problem, local_problem, prepare
from ..driver.run import find_communities, run
from ..model.volumes import at_own_density, loops_of, modelled
from ..null_model import null_model
from ..result import Result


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
    levels, resolution = [renumber(*top._partition)], cast(float, top.resolution)
    if top.sizes.max(initial=0) > above:
        problem = local_problem(converted, replace(checked, initial=None))
        with Threads(checked.n_jobs, len(converted)) as threads:
            model = null_model(problem.strengths, checked.objective, resolution, problem.sizes)
            whole = converted._for_search(model.volume, threads)
            levels += _subdivisions(whole, problem, levels[0], above, resolution)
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
    config = for_many_small_graphs(problem.configure(graph), problem.options.preset)
    divisible = np.ones(graph.n, np.bool_)
    while True:
        divisible &= np.bincount(partition.label).take(partition.label) > above
        if not divisible.any():
            return
        parts = completed(np.where(divisible, partition.label.astype(np.int64), -1))
        own = graph = graph.restrict(parts)
        if objective != "cpm":
            own = modelled(graph, loops, parts.label, problem.strengths, objective, resolution)
        else:  # at one resolution CPM would only find the same communities again
            own = at_own_density(graph, parts, problem.sizes)
        context = Context(config, problem.options.draw_seed())
        found = problem.of_nodes(_search_linked(problem.constraints.applied(own), context))
        finer = overlay(partition, Partition(np.where(divisible, found.label, Id(0)), found.k))
        if finer.k == partition.k:
            return
        divisible &= np.bincount(lift(partition, finer).label).take(partition.label) > 1
        yield (partition := finer)


def _search_linked(graph: LocalGraph, context: Context) -> Partition:
    """Deep down most nodes have no edges left. They count as one node without volume."""
    linked = graph.rows.stop > graph.rows.start
    kept = renumber(np.where(linked, graph.nodes, Id(graph.n)), graph.n + 1)
    small = graph.contract(kept)
    small.volume[kept.label[~linked]] = 0.0
    return project(find_communities(small, context)[0], kept)
