"""What the igraph method does, once it is called."""

from dataclasses import replace
from typing import Any

import numpy as np
from igraph import VertexClustering

from ..core.partition import renumber
from ..inputs.igraph_graphs import edge_values
from ..model.converted import ConvertedGraph
from ..problem.options import Options
from ..problem.problem import prepare
from ..problem.score import normalised_question, quality_of
from ..runtime.dtypes import Id
from ..searches.run import chosen_problem, solve_local

REMEMBERED = (
    "objective",
    "resolution",
    "node_weights",
    "fixed",
    "max_size",
    "min_size",
    "n_communities",
    "preset",
    "aliases",
)


def clusterings(g: Any, weights: Any, options: Options, every_level: bool) -> list[Any]:
    """Return the result as igraph's clustering, or each of its levels as one."""
    if weights is not None and not isinstance(weights, str):
        weights = edge_values(g, weights)  # It may be an iterator, and is read twice.
    graph, options = prepare(g, replace(options, weight=weights), as_host=True)
    problem = chosen_problem(graph, options)
    options = problem.options
    solution = solve_local(problem)
    if weights is not None and not isinstance(weights, str):
        weights = np.array(weights, np.float64)
    # igraph computes `.modularity` from these when it is first read.
    parameters = {"weights": weights, "resolution": options.resolution}
    # These are plain values, so that a pickled clustering opens without this package.
    remembered = {name: getattr(solution.question, name) for name in REMEMBERED}
    options = replace(options, resolution=solution.question.resolution or 0.0)

    def clustering(membership: np.ndarray, quality: float) -> Any:
        own = {"quality": quality, "resolution": options.resolution}
        found = VertexClustering(g, membership.tolist(), params=own, modularity_params=parameters)
        found._synclouvain_options = remembered
        return found

    if not every_level and not options.objective.has_weight_unit:
        return [clustering(solution.membership, solution.quality)]
    levels = solution.levels if every_level else [solution.membership]
    return [clustering(level, _quality(graph, options, level)) for level in levels]


def _quality(graph: ConvertedGraph, options: Options, membership: np.ndarray) -> float:
    """Score as igraph does, which divides every objective by the total weight."""
    graph, options = normalised_question(graph, options)
    quality = quality_of(graph, options, renumber(membership.astype(Id), len(membership)))
    if not options.objective.has_weight_unit:
        return quality
    total = float(graph.node_strengths().sum()) / 2
    return quality / (total or 1.0)
