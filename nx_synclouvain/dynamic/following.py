"""Keep the communities at the top good: around a change, or by searching the whole graph."""

import math
from collections import Counter
from typing import Any

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.graph.quality import weight_inside
from ..core.multilevel.context import Context
from ..core.multilevel.warm_start import best_partition
from ..core.runtime.dtypes import NOBODY, Id, Ids, Pairs, distinct, where
from ..core.runtime.threads import Threads
from ..driver.options import Options
from ..driver.problem import local_problem
from ..graph import CSRGraph
from ..model.labels import take
from ..null_model import LARGEST_VOLUME
from .connectivity import reconnect
from .edges import EditableEdges
from .graph import Batch, EditableGraph
from .moving import Mover
from .tree import Tree, as_partition


def new_mover(graph: EditableGraph, converted: CSRGraph, tree: Tree, options: Options) -> Mover:
    """`converted` is the same graph."""
    ids, label = np.unique(tree.label[0], return_inverse=True)
    if options.objective == "cpm":
        volume, scale = _volumes_alone(graph, graph.names, options), 0.0
    else:
        scale = math.sqrt(options.resolution) / math.sqrt(converted._with_peak(1.0)._total or 1.0)
        volume = converted._strengths.out_in * (2 * scale)
    return Mover(volume, scale, label.astype(Id), ids)


def move_around(
    graph: EditableGraph, mover: Mover, tree: Tree, batch: Batch, options: Options, key: int
) -> None:
    """Local moving from the ends of a batch, which `graph` has already taken."""
    edges, n, first_new = graph.edges, len(graph.names), len(graph.names) - len(batch.new)
    mover.add_nodes(first_new, _volumes_alone(graph, batch.new, options))
    mover.add_weight(batch.removed, -1, edges.directed)
    mover.add_weight(batch.added, 1, edges.directed)
    mover.remove_nodes(batch.gone)
    active = distinct(batch.ends(), np.arange(first_new, n, dtype=Id))
    visited = mover.move(edges, n, np.setdiff1d(active, batch.gone, True), key)
    old = tree.label[0][visited]
    moved = np.where(old == NOBODY, visited >= first_new, old != mover.id_of[mover.label[visited]])
    _record_moves(mover, tree, visited[moved])
    for nodes, community in reconnect(edges, tree, 0, batch.removed):
        mover.split_off(nodes, community)


def search_all(
    graph: EditableGraph, tree: Tree, options: Options, key: int
) -> tuple[Ids, CSRGraph]:
    """A warm start from the communities. Returns the nodes that there are, and their graph."""
    nodes = graph.by_side(where(tree.label[0] != NOBODY))
    converted = graph.subgraph(nodes, options.n_jobs)
    if len(nodes):
        problem, start = local_problem(converted, options), as_partition(tree.label[0][nodes])
        with problem.open(options.resolution) as opened:
            found = best_partition(opened, Context(problem.configure(opened), key), start)
        tree.assign_by_overlap(0, nodes, found)
    return nodes, converted


def inner_weight(edges: EditableEdges, label: Ids, nodes: Ids) -> float:
    """The sum of W inside the communities of `nodes`, in which an undirected edge stands twice."""
    opened = LocalGraph(np.empty((0, 2)), 0.0, False, 0, Threads(1, 0), edges.arcs.rows)
    loops = edges.loop.sum() * (1 if edges.directed else 2)
    return float(weight_inside(opened, label, nodes).sum() / 2 + loops)


def exact_quality(graph: EditableGraph, tree: Tree, options: Options) -> float:
    edges, label = graph.edges, tree.label[0]
    nodes = where(label != NOBODY)
    inside = inner_weight(edges, label, nodes)
    community = as_partition(label[nodes]).label
    if options.objective == "cpm":
        out, into = _sizes(graph, take(graph.names, nodes)).T
        pairs = float(np.bincount(community, out) @ np.bincount(community, into))
        larger = max(graph.unit, options.resolution)  # Neither term then overflows by itself.
        return (inside * (graph.unit / larger) - pairs * (options.resolution / larger)) * larger
    out, into = edges.strengths(nodes)
    if not (total := out.sum()):
        return 0.0
    out_shares = np.bincount(community, out * (options.resolution / total))
    return float((inside - out_shares @ np.bincount(community, into)) * (1 / total))


def _record_moves(mover: Mover, tree: Tree, moved: Ids) -> None:
    """A new slot takes the id of a community that has moved there whole, and else a new one."""
    slots, old = mover.label[moved], tree.label[0][moved]
    unnamed, staying = mover.id_of[slots] == NOBODY, set(mover.id_of[slots].tolist())
    pairs = Counter(zip(slots[unnamed].tolist(), old[unnamed].tolist(), strict=True))
    for (slot, c), size in pairs.most_common():
        whole = c != NOBODY and c not in staying and size == tree.communities[c].size
        if whole and mover.id_of[slot] == NOBODY:
            mover.id_of[slot] = c
    for slot in np.unique(slots[mover.id_of[slots] == NOBODY]).tolist():
        mover.id_of[slot] = tree.create(0, None)
    tree.assign(0, moved, mover.id_of[slots])


def _volumes_alone(graph: EditableGraph, nodes: list[Any], options: Options) -> Pairs:
    """Without their edges."""
    if options.objective != "cpm":
        return np.zeros((len(nodes), 2))
    factor = math.sqrt(options.resolution) / math.sqrt(graph.unit)
    return _sizes(graph, nodes) * min(factor, LARGEST_VOLUME)


def _sizes(graph: EditableGraph, nodes: Any) -> Pairs:
    """For CPM: how much each counts as a source, and as a target."""
    sizes = np.zeros((len(nodes), 2))
    sides = [node[0] for node in nodes] if graph.two_mode else [[0], [1]]
    sizes[np.arange(len(nodes)), np.array(sides, np.int64)] = 1
    return sizes
