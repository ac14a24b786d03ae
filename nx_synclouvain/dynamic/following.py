"""Keep the communities at the top good: around a change, or by searching the whole graph."""

import math
from collections import Counter
from typing import Any

import numpy as np

from ..core.graph.quality import quality
from ..core.partition import partition_of_ids
from ..model.converted import ConvertedGraph
from ..model.outline import Scale
from ..objectives.base import LARGEST_VOLUME
from ..problem.options import Options
from ..problem.problem import local_problem
from ..runtime.dtypes import NOBODY, Id, Ids, Pairs, distinct, every, where
from .editable_graph import Batch, EditableGraph
from .moving import Mover
from .reconnecting import reconnect
from .tree import Tree


def new_mover(
    graph: EditableGraph, converted: ConvertedGraph, tree: Tree, options: Options
) -> Mover:
    """`converted` is the same graph."""
    ids, label = np.unique(tree.label[0], return_inverse=True)
    objective = options.objective
    if objective.counts_nodes:
        volume = _volumes_alone(graph, graph.names, options)
        return Mover(volume, label.astype(Id), id_of=ids, volume_a_weight=0.0)
    normalised = converted.normalised()
    scale = _scale(graph, total=normalised.total_weight or 1.0)
    factor = min(objective.volume_factor(options.resolution, scale), LARGEST_VOLUME)
    volume = normalised.node_strengths() * factor
    return Mover(volume, label.astype(Id), id_of=ids, volume_a_weight=factor)


def exact_quality(graph: EditableGraph, tree: Tree, options: Options) -> float:
    n = len(graph.names)
    label = tree.label[0][:n]
    objective = options.objective
    strengths = graph.edges.strengths(every(n))
    scale = _scale(graph, total=float(strengths[:, 0].sum()))
    factor = min(objective.volume_factor(options.resolution, scale), LARGEST_VOLUME)
    masses = _sizes(graph, graph.names) if objective.counts_nodes else strengths
    # With the whole factor on one side, a stored tracker scores as it did, to the last digit.
    volume = masses * (factor**2, 1)
    volume[label == NOBODY] = 0  # These nodes are gone.
    return quality(graph.edges.opened(volume), partition_of_ids(label)) * objective.unit(scale)


def _scale(graph: EditableGraph, total: float) -> Scale:
    return Scale(total=total, peak=graph.unit, peak_as=1.0)


def _volumes_alone(graph: EditableGraph, nodes: list[Any], options: Options) -> Pairs:
    """Return the volumes that these nodes have without any edges."""
    objective = options.objective
    if not objective.counts_nodes:
        return np.zeros((len(nodes), 2))
    # Sizes do not follow the weights, and so nor does their factor.
    factor = objective.volume_factor(options.resolution, _scale(graph, total=math.nan))
    return _sizes(graph, nodes) * min(factor, LARGEST_VOLUME)


def _sizes(graph: EditableGraph, nodes: Any) -> Pairs:
    """Return how much each node counts as a source, and as a target."""
    if not graph.two_mode:
        return np.ones((len(nodes), 2))
    sizes = np.zeros((len(nodes), 2))
    sides = np.array([side for side, _ in nodes], np.int64)
    sizes[np.arange(len(nodes)), sides] = 1
    return sizes


def move_around(
    graph: EditableGraph, mover: Mover, tree: Tree, batch: Batch, options: Options, seed: int
) -> None:
    """Move nodes, beginning at the ends of a batch that `graph` has already taken."""
    edges = graph.edges
    n = len(graph.names)
    first_new = len(graph.names) - len(batch.new)
    mover.add_nodes(first_new, _volumes_alone(graph, batch.new, options))
    mover.add_weight(batch.removed, sign=-1, directed=edges.directed)
    mover.add_weight(batch.reduced, sign=-1, directed=edges.directed)
    mover.add_weight(batch.added, sign=1, directed=edges.directed)
    mover.remove_nodes(batch.gone)
    active = distinct(batch.ends(), np.arange(first_new, n, dtype=Id))
    visited = mover.move(edges, n, np.setdiff1d(active, batch.gone, assume_unique=True), seed)
    old = tree.label[0][visited]
    moved = np.where(old == NOBODY, visited >= first_new, old != mover.id_of[mover.label[visited]])
    _record_moves(mover, tree, visited[moved])
    for nodes, community in reconnect(edges, tree, 0, batch.removed):
        mover.split_off(nodes, community)


def search_all(
    graph: EditableGraph, tree: Tree, options: Options, seed: int
) -> tuple[Ids, ConvertedGraph]:
    """Make a warm start from the communities. Returns the nodes that there are, and their graph."""
    nodes = graph.by_side(where(tree.label[0] != NOBODY))
    converted = graph.subgraph(nodes, options.n_jobs)
    if len(nodes):
        problem = local_problem(converted, options)
        start = partition_of_ids(tree.label[0][nodes])
        with problem.open(options.resolution) as opened:
            found = problem.search(opened, seed=seed).communities(start)
        tree.assign_by_overlap(0, nodes, found)
    return nodes, converted


def _record_moves(mover: Mover, tree: Tree, moved: Ids) -> None:
    """A new slot takes the id of a community that has moved there whole, and else a new one."""
    slots = mover.label[moved]
    old = tree.label[0][moved]
    unnamed = mover.id_of[slots] == NOBODY
    staying = set(mover.id_of[slots].tolist())
    pairs = Counter(zip(slots[unnamed].tolist(), old[unnamed].tolist(), strict=True))
    for (slot, c), size in pairs.most_common():
        whole = c != NOBODY and c not in staying and size == tree.communities[c].size
        if whole and mover.id_of[slot] == NOBODY:
            mover.id_of[slot] = c
    for slot in np.unique(slots[mover.id_of[slots] == NOBODY]).tolist():
        mover.id_of[slot] = tree.create(depth=0, parent=None)
    tree.assign(0, moved, mover.id_of[slots])
