"""How far to trust a node's community."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..core.matching import jaccard
from ..problem.checks import check_count_argument
from ..problem.problem import local_problem
from ..problem.progress import counted
from ..result import Result
from ..searches.counts import resolution_giving
from ..searches.run import run
from .any_partition import lay_on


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
    is_unknown = isinstance(result, Result) and result.objective is None
    if is_unknown and not {"objective", "resolution"} <= options.keys():
        raise ValueError(
            "this result was stored without its objective; pass objective= and resolution="
        )
    placed = lay_on(graph, result, options.get("weight", ...))
    checked = placed.options("confidence", options)
    # The seed that gave the result would only give it again.
    repeats = checked.for_repeats(checked.draw_seed())
    has_resolution = placed.question.resolution is not None or "resolution" in options
    if not has_resolution and not repeats.n_communities and placed.partition.k:
        problem = local_problem(placed.graph, repeats)
        repeats = replace(repeats, resolution=resolution_giving(problem, placed.partition.k))
    total = np.zeros(len(placed.graph))
    for _ in counted(range(runs), checked.progress):
        total += jaccard(placed.partition, run(placed.graph, repeats).partition)
    return total[placed.places] / runs
