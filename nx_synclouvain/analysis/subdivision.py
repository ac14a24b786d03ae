"""Cluster large communities again, each as a graph of its own, and so on down."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.multilevel.context import Context, Step
from ..core.multilevel.operators import fresh_run, v_cycle
from ..core.partition import Partition, completed, lift, overlay, project, renumber
from ..core.runtime.dtypes import Flags, Id
from ..core.runtime.threads import Threads
from ..driver.options import Options, check_count_argument, check_keywords
from ..driver.problem import Problem, local_problem, prepare
from ..driver.run import find_communities, run
from ..graph import CSRGraph
from ..model.volumes import at_own_density, loops_of, modelled
from ..result import Result

# Most parts are tiny, and the presets' high first factor would leave those in single nodes.
FOR_SMALL_PARTS = Step(partial(fresh_run, factors=(2,))), Step(v_cycle, repeats=2)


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
    converted, checked = prepare(graph, check_keywords("subdivide", options, "max_level"))
    if strict and (checked.min_size or 1) > above:
        raise ValueError(f"min_size={checked.min_size} contradicts above={above} with strict=True")
    top = run(converted, checked)
    levels = [renumber(*top._partition)]
    if top.sizes.max(initial=0) > above:
        fixed = None if top._asked.fixed is None else np.ma.masked_less(top._asked.fixed, 0)
        own = replace(checked, initial=None, fixed=fixed, resolution=cast(float, top.resolution))
        levels += subdivisions(converted, own, levels[0], above, strict)
    return Result(top._nodes, top._partition, lambda: top.quality, lambda: levels[::-1], top._asked)


def check_division(above: Any, strict: Any) -> int:
    if not isinstance(strict, bool | np.bool_):
        raise ValueError(f"strict must be True or False, not {strict!r}")
    return check_count_argument("above", above)


def subdivisions(
    converted: CSRGraph, options: Options, partition: Partition, above: int, strict: bool
) -> Iterator[Partition]:
    """One search serves all communities of a depth, since no edge is left between them."""
    problem, cpm = local_problem(converted, options), options.objective == "cpm"
    volume, _ = converted._null_model(options.objective, 1.0, problem.sizes)
    with Threads(options.n_jobs, len(converted)) as threads:
        whole = converted._for_search(volume, threads)
        loops = loops_of(whole, problem.strengths)

        def divide(
            graph: LocalGraph, chosen: Flags, problem: Problem[LocalGraph]
        ) -> tuple[LocalGraph, Partition]:
            parts = completed(np.where(chosen, partition.label.astype(np.int64), -1))
            graph, objective = graph.restrict(parts), options.objective
            if cpm:  # at one resolution it would only find the same communities again
                own = at_own_density(graph, parts)
            else:
                own = modelled(
                    graph, loops, parts.label, problem.strengths, objective, options.resolution
                )
            config = problem.configure(graph)._replace(threshold=0.0)
            if problem.options.preset in ("fast", "balanced"):
                config = config._replace(steps=FOR_SMALL_PARTS)
            if (
                cpm
            ):  # At its own density a community is full of near ties, which settle very slowly.
                config = config._replace(stable=False)
            context = Context(config, options.draw_seed())
            label, k = problem.of_nodes(_search_linked(problem.constraints.applied(own), context))
            return graph, overlay(partition, Partition(np.where(chosen, label, Id(0)), k))

        graph, divisible = whole, _larger(partition, above)
        while divisible.any():
            graph, finer = divide(graph, divisible, problem)
            if finer.k == partition.k:
                break
            divisible &= np.bincount(lift(partition, finer).label).take(partition.label) > 1
            yield (partition := finer)
            divisible &= _larger(partition, above)
        if strict and (left := _larger(partition, above)).any():
            finer = divide(whole, left, _limited(converted, options, above))[1]
            if (left & ~_larger(finer, (options.min_size or 1) - 1)).any():
                sizes = f"min_size={options.min_size} and above={above}"
                raise ValueError(f"found no connected leaves of a size between {sizes}")
            yield finer


def _larger(partition: Partition, size: int) -> Flags:
    """By node."""
    return np.bincount(partition.label).take(partition.label) > size


def _limited(converted: CSRGraph, options: Options, above: int) -> Problem[LocalGraph]:
    if (
        options.fixed is not None
        and (most := np.bincount(options.fixed.compressed()).max()) > above
    ):
        raise ValueError(
            f"fixed gives {most} nodes one label, which contradicts above={above} with strict=True"
        )
    preset = "fast" if options.preset == "paper" else options.preset  # which knows no limits
    return local_problem(converted, replace(options, max_size=above, preset=preset))


def _search_linked(graph: LocalGraph, context: Context) -> Partition:
    """Deep down most nodes have no edges left. They count as one node without volume."""
    linked = graph.rows.stop > graph.rows.start
    kept = renumber(np.where(linked, graph.nodes, Id(graph.n)), graph.n + 1)
    small = graph.contract(kept)
    small.volume[kept.label[~linked]] = 0.0
    return project(find_communities(small, context)[0], kept)
