"""Keep `subdivide`'s hierarchy below communities that have changed, one depth after another."""

from collections.abc import Callable, Iterable
from itertools import count

import numpy as np

from ..analysis.subdivision import subdivisions
from ..core.partition import Partition, lift, overlay, renumber
from ..core.runtime.dtypes import NOBODY, Id, Ids, distinct, every
from ..driver.options import Options
from ..model.edges import Edges
from .connectivity import reconnect
from .edges import EditableEdges
from .graph import EditableGraph
from .tree import Tree, as_partition

DRIFT = 1.0  # a community is divided anew once its nodes were touched so often, on average

Divide = Callable[[Ids, Partition], Partition]  # these nodes' communities, one step further


def plant(tree: Tree, nodes: Ids, levels: Iterable[Partition], top: Partition, above: int) -> None:
    """From `subdivide`'s levels below the top, in each of which only some communities split."""
    depth, coarse = np.zeros(len(nodes), np.int64), top
    for fine in levels:
        splits = np.bincount(lift(coarse, fine).label).take(coarse.label) > 1
        depth, coarse = depth + splits, fine
        for own in np.unique(depth[splits]).tolist():
            tree.deepen(own)
            chosen = splits & (depth == own)
            tree.assign_by_overlap(own, nodes[chosen], as_partition(fine.label[chosen]))
    for community in tree.communities.values():
        community.indivisible = community.size > above and not community.children


def follow(
    edges: EditableEdges, tree: Tree, touched: Ids, removed: Edges, above: int, divide: Divide
) -> None:
    """`touched` are the ends of the edges that changed. The top is up to date."""
    for depth in count(1):
        parents, moved = tree.label[depth - 1], tree.moved(depth - 1)
        nodes = distinct(touched, moved, edges.around(moved).target)
        if depth == len(tree.label) and (parents[nodes] == NOBODY).all():
            return
        tree.deepen(depth)
        loose = _follow_parents(tree, depth, moved)
        hits = dict(zip(*_counted(parents[np.concatenate([touched, moved])]), strict=True))
        ids, first = np.unique(parents[nodes], return_index=True)
        stale = []
        for parent, node in zip(ids.tolist(), nodes[first].tolist(), strict=True):
            if parent == NOBODY:
                continue
            community = tree.communities[parent]
            community.drift += hits.get(parent, 0)
            if community.size <= above:
                if community.children:
                    tree.assign(depth, edges.reached(parents, node), NOBODY)
                community.indivisible = False
            elif community.drift > DRIFT * community.size or (
                community.children < 2 and not community.indivisible
            ):
                stale.append(edges.reached(parents, node))
        _join_neighbours(edges, tree, depth, loose)
        if stale:
            _divide_anew(tree, depth, np.sort(np.concatenate(stale)), divide)
        reconnect(edges, tree, depth, removed)


def _follow_parents(tree: Tree, depth: int, moved: Ids) -> Ids:
    """A community that went whole goes along. Returns the other nodes, which lose their label."""
    label, parents = tree.label[depth], tree.label[depth - 1]
    codes, whole = label[moved].astype(np.uint64) << np.uint64(32) | parents[moved], []
    for code, size in zip(*_counted(codes), strict=True):
        child, parent = divmod(code, 2**32)
        if NOBODY in (child, parent) or size < tree.communities[child].size:
            continue
        if tree.communities[parent].children or tree.is_new(parent):  # a leaf takes no children
            whole.append((child, parent))
    for child, parent in whole:
        tree.reparent(child, parent)
    loose = moved[~np.isin(label[moved], np.array([child for child, _ in whole], Id))]
    tree.assign(depth, loose, NOBODY)
    return loose[parents[loose] != NOBODY]


def _join_neighbours(edges: EditableEdges, tree: Tree, depth: int, loose: Ids) -> None:
    """Each goes to the child of its new community to which its edges weigh most, if any."""
    label, parents = tree.label[depth], tree.label[depth - 1]
    source, target, weight = edges.around(loose)
    inside = parents[source] == parents[target]
    source, target, weight = source[inside], target[inside], weight[inside]
    while (usable := (label[source] == NOBODY) & (label[target] != NOBODY)).any():
        codes = source[usable].astype(np.int64) << 32 | label[target[usable]]
        pairs, place = np.unique(codes, return_inverse=True)
        pairs = pairs[np.argsort(-np.bincount(place, weight[usable]), kind="stable")]
        nodes, best = np.unique(pairs >> 32, return_index=True)
        tree.assign(depth, nodes.astype(Id), pairs[best].astype(Id))


def _divide_anew(tree: Tree, depth: int, nodes: Ids, divide: Divide) -> None:
    parents = tree.label[depth - 1][nodes]
    coarse = as_partition(parents)
    fine = divide(nodes, coarse)
    splits = np.bincount(lift(coarse, fine).label) > 1
    for parent, did_split in zip(np.unique(parents).tolist(), splits.tolist(), strict=True):
        tree.communities[parent].drift, tree.communities[parent].indivisible = 0, not did_split
    chosen = splits.take(coarse.label)
    tree.assign(depth, nodes[~chosen], NOBODY)
    tree.assign_by_overlap(depth, nodes[chosen], as_partition(fine.label[chosen]))


def divide_once(
    graph: EditableGraph,
    options: Options,
    above: int,
    strict: bool,
    nodes: Ids,
    partition: Partition,
) -> Partition:
    """A second turn cuts what would not split, if the leaves are strict."""
    order = np.searchsorted(nodes, graph.by_side(nodes))
    own = graph.subgraph(nodes[order], options.n_jobs)
    coarse = renumber(partition.label[order], partition.k)
    found = next(subdivisions(own, options, coarse, above, False), coarse)
    whole = np.bincount(lift(coarse, found).label).take(coarse.label) == 1
    if strict and whole.any():
        label = np.where(whole, coarse.label, every(len(nodes)) + Id(coarse.k))
        alone = renumber(label, 2 * len(nodes))
        cut = [alone, *subdivisions(own, options, alone, above, True)][-1]
        found = overlay(found, Partition(np.where(whole, cut.label, Id(0)), cut.k))
    return Partition(found.label[order.argsort()], found.k)


def _counted(values: np.ndarray) -> tuple[list[int], list[int]]:
    found, counts = np.unique(values, return_counts=True)
    return found.tolist(), counts.tolist()
