"""Cluster large communities again, each as a graph of its own, and so on down."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.grouping import by_falling_size
from ..core.partition import Partition, are_divided, completed, overlay, project, renumber
from ..model.converted import ConvertedGraph
from ..model.solution import Solution
from ..problem.checks import check_count_argument
from ..problem.options import Options, check_keywords
from ..problem.problem import Problem, local_problem, prepare
from ..problem.search import Search
from ..result import Result
from ..runtime.dtypes import Flags, Id
from ..runtime.threads.pool import Threads
from .run import chosen_problem, solve_local


def subdivide(graph: Any, above: int, strict: bool = False, **options: Any) -> Result:
    """Find communities, and divide each large one as a graph of its own, and so on down.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes.
    above : int
        A community of more nodes is divided.
    strict : bool
        Also cut those that will not split, such as a clique or a star, so that no leaf has more
        than `above` nodes.
    **options
        Those of `sync_louvain`.

    Returns
    -------
    Result
        With the usual communities of ``sync_louvain(graph, **options)``, and the subdivisions as
        `levels`, finest first.

    Examples
    --------
    >>> import networkx as nx
    >>> subdivide(nx.complete_graph(6), 3, strict=True, seed=0).levels[0].max() + 1
    np.int64(2)
    """
    above = check_division(above, strict)
    converted, checked = prepare(graph, check_keywords("subdivide", options, refused=["max_level"]))
    if strict and (checked.min_size or 1) > above:
        raise ValueError(f"min_size={checked.min_size} contradicts above={above} with strict=True")
    problem = chosen_problem(converted, checked)
    top = solve_local(problem)
    question = top.question
    levels = [renumber(*top.partition)]
    if _larger(levels[0], above).any():
        fixed = None if question.fixed is None else np.ma.masked_less(question.fixed, 0)
        below = replace(
            problem.options, initial=None, fixed=fixed, resolution=cast(float, question.resolution)
        )
        levels += subdivisions(converted, below, levels[0], above=above, strict=strict)
    solution = Solution(
        top.nodes,
        top.partition,
        question,
        quality=lambda: top.quality,
        levels=lambda: [by_falling_size(level) for level in reversed(levels)],
    )
    return Result(solution)


def check_division(above: Any, strict: Any) -> int:
    if not isinstance(strict, bool | np.bool_):
        raise ValueError(f"strict must be True or False, not {strict!r}")
    return check_count_argument("above", above)


def subdivisions(
    graph: ConvertedGraph, options: Options, partition: Partition, *, above: int, strict: bool
) -> Iterator[Partition]:
    """Yield ever finer partitions. One search serves all communities of a depth."""
    problem = local_problem(graph, options)
    with Threads(options.n_jobs, len(graph)) as threads:
        whole = graph.opened(threads, options.objective.volumes(graph, 1.0, problem.sizes))
        inside = whole
        is_divisible = _larger(partition, above)
        while is_divisible.any():
            inside, finer = _divided(problem, graph, inside, partition, chosen=is_divisible)
            if finer.k == partition.k:
                break
            is_divisible &= are_divided(partition, finer).take(partition.label)
            is_divisible &= _larger(finer, above)
            partition = finer
            yield partition

        is_too_large = _larger(partition, above)
        if strict and is_too_large.any():
            limited = _limited(graph, options, above)
            _, finer = _divided(limited, graph, whole, partition, chosen=is_too_large)
            if (is_too_large & ~_larger(finer, (options.min_size or 1) - 1)).any():
                sizes = f"min_size={options.min_size} and above={above}"
                raise ValueError(f"found no connected leaves of a size between {sizes}")
            yield finer


def _divided(
    problem: Problem[LocalGraph],
    graph: ConvertedGraph,
    opened: LocalGraph,
    partition: Partition,
    chosen: Flags,
) -> tuple[LocalGraph, Partition]:
    """Divide the communities of the `chosen` nodes. Also returns the edges inside those."""
    options = problem.options
    parts = completed(np.where(chosen, partition.label.astype(np.int64), -1))
    inside = opened.restrict(parts)
    modelled = options.objective.on_parts(inside, graph, parts, options.resolution)
    # Near ties would settle very slowly.
    may_stabilise = not options.objective.parts_have_ties
    search = problem.search_of_parts(inside, options.draw_seed(), may_stabilise)
    found = problem.of_nodes(_search_linked(search.on(problem.constraints.applied(modelled))))
    return inside, overlay(partition, Partition(np.where(chosen, found.label, Id(0)), found.k))


def _larger(partition: Partition, size: int) -> Flags:
    """Flag the nodes whose community has more than `size` of them."""
    return np.bincount(partition.label).take(partition.label) > size


def _limited(graph: ConvertedGraph, options: Options, above: int) -> Problem[LocalGraph]:
    largest_fixed = 0 if options.fixed is None else np.bincount(options.fixed.compressed()).max()
    if largest_fixed > above:
        raise ValueError(
            f"fixed gives {largest_fixed} nodes one label, which contradicts above={above} with "
            "strict=True"
        )
    preset = "fast" if options.preset == "paper" else options.preset  # "paper" knows no limits.
    return local_problem(graph, replace(options, max_size=above, preset=preset))


def _search_linked(search: Search[LocalGraph]) -> Partition:
    """Deep down most nodes have no edges left. They are searched as one node without volume."""
    graph = search.graph
    is_linked = graph.rows.stop > graph.rows.start
    kept = renumber(np.where(is_linked, graph.nodes, Id(graph.n)), graph.n + 1)
    small = graph.contract(kept)
    small.volume[kept.label[~is_linked]] = 0.0
    return project(search.on(small).communities(), kept)
