"""How far to trust a node's community."""

import random
from dataclasses import replace
from typing import Any

import numpy as np

from ..driver.options import check_count_argument
from ..driver.problem import local_problem
from ..driver.progress import counted
from ..driver.run import resolution_giving, run
from ..result import Result
from .partitions import jaccard, place


def confidence(graph: Any, result: Any, *, runs: int = 8, **options: Any) -> np.ndarray:
    """Tell for each node how well new searches find its community again.

    This measures whether the search is repeatable. `significance` tells whether it finds more
    than chance.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes.
    result : Result, list of sets, mapping, membership or VertexClustering
        A `Result` brings its weights, objective, resolution and constraints, and so does the
        clustering of `community_sync_louvain`. Any other partition is searched for at a resolution
        that gives its number of communities, unless you pass `resolution`.
    runs : int
        The number of new searches.
    **options
        Those of `sync_louvain`.

    Returns
    -------
    numpy.ndarray
        The mean Jaccard overlap of each node's community with its community in the new searches,
        from 0 to 1. It is in the order of a result's nodes, and otherwise of the graph's.

    Examples
    --------
    >>> import networkx as nx
    >>> confidence(nx.barbell_graph(3, 0), [{0, 1, 2}, {3, 4, 5}], seed=0)
    array([1., 1., 1., 1., 1., 1.])
    """
    runs = check_count_argument("runs", runs)
    stored_without = isinstance(result, Result) and result.objective is None
    if stored_without and not {"objective", "resolution"} <= options.keys():
        raise ValueError(
            "this result was stored without its objective; pass objective= and resolution="
        )
    placed = place(graph, result, options.get("weight", ...))
    checked, total = placed.options("confidence", options), np.zeros(len(placed.graph))
    # A generator of its own, since the seed that gave the result would only give it again.
    seeds = replace(checked, seed=random.Random(checked.draw_seed()), progress=False)
    is_settled = placed.asked.resolution is not None or "resolution" in options
    if not is_settled and not seeds.n_communities and placed.partition.k:
        problem = local_problem(placed.graph, seeds)
        seeds = replace(seeds, resolution=resolution_giving(problem, placed.partition.k))
    for _ in counted(range(runs), checked.progress):
        total += jaccard(placed.partition, run(placed.graph, seeds)._partition)
    return total[placed.places] / runs
