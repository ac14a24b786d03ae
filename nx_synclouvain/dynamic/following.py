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
from .connectivity import reconnect
from .graph import Batch, EditableGraph
from .moving import Mover
from .tree import Tree, as_partition


def new_mover(graph: EditableGraph, converted: CSRGraph, tree: Tree, options: Options) -> Mover:
    """`converted` is the same graph."""
    ids, label = np.unique(tree.label[0], return_inverse=True)
    if options.objective == "cpm":
        volume, scale = _volumes_alone(graph.names, graph.two_mode, options), 0.0
    else:
        scale = math.sqrt(options.resolution) / math.sqrt(converted._total or 1.0)
        volume = converted._strengths.out_in * (2 * converted._strengths.peak * scale)
    return Mover(volume, scale, label.astype(Id), ids)


def move_around(
    graph: EditableGraph, mover: Mover, tree: Tree, batch: Batch, options: Options, key: int
) -> None:
    """Local moving from the ends of a batch, which `graph` has already taken."""
    edges, n, first_new = graph.edges, len(graph.names), len(graph.names) - len(batch.new)
    mover.add_nodes(first_new, _volumes_alone(batch.new, graph.two_mode, options))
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


def exact_quality(graph: EditableGraph, mover: Mover, tree: Tree, options: Options) -> float:
    edges, label = graph.edges, tree.label[0]
    nodes, twice = where(label != NOBODY), 1 if edges.directed else 2
    with Threads(options.n_jobs, 0) as threads:
        opened = LocalGraph(mover.volume, 0.0, False, 0, threads, edges.arcs.rows)
        inside = weight_inside(opened, label, nodes).sum() / 2 + twice * edges.loop.sum()
    if options.objective == "cpm":
        (out, into), unit = mover.volume[nodes].T, 1.0
    else:
        out, into = edges.strengths(nodes)
        if not (total := out.sum()):
            return 0.0
        out, unit = out * (options.resolution / total), 1 / total
    community = as_partition(label[nodes]).label
    return float((inside - np.bincount(community, out) @ np.bincount(community, into)) * unit)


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


def _volumes_alone(nodes: list[Any], two_mode: bool, options: Options) -> Pairs:
    """Without their edges."""
    volume = np.zeros((len(nodes), 2))
    if options.objective == "cpm":
        sides = [node[0] for node in nodes] if two_mode else [[0], [1]]
        volume[np.arange(len(nodes)), sides] = math.sqrt(options.resolution)
    return volume
