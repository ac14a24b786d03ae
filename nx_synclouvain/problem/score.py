"""The quality of a given partition."""

import sys
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.graph.quality import quality, quality_by_community
from ..core.partition import Partition
from ..model.converted import ConvertedGraph
from ..model.labels import flatten, places_of
from ..runtime.dtypes import Floats, Id
from ..runtime.threads.pool import Threads
from .options import Options
from .problem import local_problem


def quality_shares(graph: ConvertedGraph, options: Options, partition: Partition) -> Floats:
    """Return each community's share of the partition's quality."""
    if not len(graph):
        return np.empty(0)
    problem = local_problem(graph, options.without_constraints())
    with problem.open(options.resolution) as opened:
        shares = quality_by_community(opened, partition, options.objective.loops_of(graph, opened))
    with np.errstate(over="ignore"):
        return shares * problem.unit


def quality_of(graph: ConvertedGraph, options: Options, partition: Partition) -> float:
    if not len(graph):
        return 0.0
    problem = local_problem(graph, options.without_constraints())
    with problem.open(options.resolution) as opened:
        return problem.quality(opened, partition)


def normalised_question(graph: ConvertedGraph, options: Options) -> tuple[ConvertedGraph, Options]:
    """Ask the same with 1 as the largest weight, where no sum leaves the range of floats."""
    if options.objective.has_weight_unit:
        resolution = min(options.resolution / graph.peak, sys.float_info.max)
        options = replace(options, resolution=resolution)
    return graph.normalised(), options


def label_nodes(graph: ConvertedGraph, communities: list[Any]) -> Partition | None:
    """Return None unless the communities hold each node exactly once."""
    members, numbers = flatten(communities)
    places = places_of(members, graph.nodes)
    if len(places) != len(graph) or (np.sort(places) != np.arange(len(graph))).any():
        return None
    label = np.empty(len(graph), Id)
    label[places] = numbers
    return Partition(label, len(communities))


def modularity_of(graph: ConvertedGraph, partition: Partition, resolution: float) -> float:
    """Score as NetworkX does. Unlike a search, that takes any weights and any resolution."""
    out, into = graph.strengths.out_in.T
    total = float(out.sum())
    if abs(total) <= 1e-15 * graph.scale.total:  # The weights cancel, but for rounding.
        return 0.0
    # Either number may be negative, so one side takes the whole factor and not its root.
    volume = np.column_stack([out * (resolution / total), into])
    with Threads(count=1, n=0) as threads:
        return quality(graph.opened(threads, volume), partition) / total
