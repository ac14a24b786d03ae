"""The quality of a given partition. Private."""

import sys
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.graph.quality import null_terms, weight_in_communities, weight_inside
from ..core.objective import expected_inside
from ..core.partition import Partition, total_volume
from ..core.runtime.dtypes import Floats, Id
from ..core.runtime.threads import Threads
from ..graph import CSRGraph
from ..model.labels import flatten, places_of
from ..model.volumes import loops_of
from .options import Options
from .problem import local_problem


def quality_shares(graph: CSRGraph, options: Options, partition: Partition) -> Floats:
    """By community. They add up to the partition's quality under the options' objective."""
    if not len(graph):
        return np.empty(0)
    problem = local_problem(graph, replace(options, initial=None, fixed=None, max_size=None))
    with problem.open(options.resolution) as opened:
        loops = loops_of(opened, graph._strengths)
        if (negative := loops.clip(max=0).sum()) < 0:  # the asymmetric objective scales these
            scale = (2 * opened.inner - loops.clip(0).sum()) / negative
            loops = np.where(loops < 0, loops * scale, loops)
        inside = weight_inside(opened, partition.label, opened.nodes) + loops
        expected = null_terms(opened, partition)
    with np.errstate(over="ignore"):
        return (np.bincount(partition.label, inside, partition.k) / 2 - expected) * problem.unit


def quality_of(graph: CSRGraph, options: Options, partition: Partition) -> float:
    return float(quality_shares(graph, options, partition).sum())


def normalised(graph: CSRGraph, options: Options) -> tuple[CSRGraph, Options]:
    """The same question with 1 as the largest weight, where no sum leaves the floats' range."""
    if options.objective == "cpm":
        resolution = min(options.resolution / graph._strengths.peak, sys.float_info.max)
        options = replace(options, resolution=resolution)
    return graph._with_peak(1.0), options


def label_nodes(graph: CSRGraph, communities: list[Any]) -> Partition | None:
    """None unless the communities hold each node exactly once."""
    members, numbers = flatten(communities)
    places = places_of(members, graph._nodes)
    if len(places) != len(graph) or (np.sort(places) != np.arange(len(graph))).any():
        return None
    label = np.empty(len(graph), Id)
    label[places] = numbers
    return Partition(label, len(communities))


def modularity_of(graph: CSRGraph, partition: Partition, resolution: float) -> float:
    """As NetworkX defines it. Unlike a search, this takes any weights and any resolution."""
    strengths = graph._strengths.out_in
    total = float(strengths[:, 0].sum())
    if abs(total) <= 1e-15 * graph._strengths.total:  # scaling the weights has rounded them
        return 0.0
    with Threads(1, 0) as threads:
        inside = weight_in_communities(graph._for_search(strengths, threads), partition)
    return inside / total - resolution * expected_inside(
        total_volume(strengths, *partition) / total
    )
