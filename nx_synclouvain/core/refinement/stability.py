"""Repeat moves, splits and merges until none of them has anything to do."""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...runtime.chance import SeedSource
from ...runtime.dtypes import where
from ...tuning import MOST_LOSING_TURNS
from ..formula import TOLERANCE
from ..graph.active_set import unsettled_by
from ..graph.interface import Graph
from ..graph.sweeps.state import ActiveSet
from ..partition import Partition, count_members, project, singletons
from .local_moving import LocalMoving, local_moving, move_nodes
from .starting import Start

Connect = Callable[[Any, Partition], Partition]  # `connected` or `gamma_connected`

JUST_BELOW_ONE = 1 - 100 * TOLERANCE  # This makes a tie a gain that is not taken for rounding.


class Stable(NamedTuple):
    partition: Partition
    least_gain: float  # unless the null model is signed
    quality: float | None  # from the contracted graph, if there is one


def node_optimal(
    graph: Graph,
    partition: Partition,
    settings: LocalMoving,
    next_seed: SeedSource,
    connect: Connect,
) -> Partition:
    """Move and connect until no node gains by moving, and `connect` parts nothing."""
    assert settings.converge
    for _ in _turns(graph):
        moved = move_nodes(graph, partition, settings, next_seed)
        partition = connect(graph, moved)
        if partition.k == moved.k:
            break
        settings = settings._replace(max_sweeps=0)
    return partition


def stabilise(
    graph: Graph,
    partition: Partition,
    next_seed: SeedSource,
    connect: Connect,
    active: ActiveSet | None = None,
) -> Stable:
    """Do as `node_optimal` does, until also no two communities gain by merging.

    Uses up `active`, if that is known.
    """
    settings = LocalMoving(max_sweeps=0, converge=True)
    least_gain = 0.0
    coarse = None  # This is the communities' graph, while they are known to be connected.
    for turn in _turns(graph):
        moved, gain, _ = local_moving(
            graph, Start.of(graph, partition), settings, next_seed, active
        )
        least_gain += gain
        active = None
        if coarse is None or not np.array_equal(moved.label, partition.label):
            partition = connect(graph, moved)
            coarse = graph.contract(partition)
        merging = coarse
        # Ties are taken only once, or they could go round for ever.
        if turn == 0 and partition.k < graph.n:
            merging = _with_ties_as_gains(coarse, partition)
        merged = move_nodes(merging, singletons(partition.k), settings, next_seed)
        if merged.k == partition.k == moved.k:
            return Stable(partition, least_gain, quality=coarse.quality_alone)
        partition = project(merged, partition)
        coarse = coarse.contract(merged) if connect(coarse, merged).k == merged.k else None
    return Stable(connect(graph, partition), least_gain, quality=None)


def may_gain_again(graph: Graph, stable: Partition) -> bool:
    """Tell whether `stabilise` may improve on its own result, by more turns or more ties."""
    lone = where((np.bincount(stable.label) == 1).take(stable.label))
    return graph.signed_null_model or bool(unsettled_by(graph, stable.label, lone).any())


def _with_ties_as_gains(coarse: Graph, partition: Partition) -> Graph:
    """Return a graph in which a lone node joins a neighbour where that neither gains nor loses.

    Such ties abound under CPM with whole weights, and taking them opens moves that do gain.
    """
    lone = count_members(*partition) == 1
    if not lone.any():
        return coarse
    return coarse.at_resolution(np.where(lone, JUST_BELOW_ONE, 1.0)[:, None])


def _turns(graph: Graph) -> range:
    return range(MOST_LOSING_TURNS if graph.signed_null_model else sys.maxsize)
