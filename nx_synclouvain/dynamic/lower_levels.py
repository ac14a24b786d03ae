"""Keep `subdivide`'s hierarchy below communities that have changed, one depth after another."""

from collections.abc import Callable, Iterable, Iterator
from itertools import count

import numpy as np

from ..core.partition import Partition, are_divided, overlay, partition_of_ids, renumber
from ..model.edges import Edges
from ..problem.options import Options
from ..runtime.dtypes import NOBODY, Id, Ids, distinct, every
from ..searches.subdivision import subdivisions
from ..tuning import MOST_TOUCHES
from .editable_edges import EditableEdges
from .editable_graph import EditableGraph
from .reconnecting import reconnect
from .tree import Tree

# It divides these nodes' communities one step further.
Divide = Callable[[Ids, Partition], Partition]


def record_levels(
    tree: Tree, nodes: Ids, levels: Iterable[Partition], top: Partition, above: int
) -> None:
    """Fill the tree from `subdivide`'s levels below the top. In each, some communities split."""
    depth_of = np.zeros(len(nodes), np.int64)
    coarse = top
    for fine in levels:
        has_split = are_divided(coarse, fine).take(coarse.label)
        depth_of += has_split
        for depth in np.unique(depth_of[has_split]).tolist():
            tree.deepen(depth)
            chosen = has_split & (depth_of == depth)
            tree.assign_by_overlap(depth, nodes[chosen], partition_of_ids(fine.label[chosen]))
        coarse = fine
    for community in tree.communities.values():
        community.indivisible = community.size > above and not community.children


def follow(
    edges: EditableEdges, tree: Tree, touched: Ids, removed: Edges, above: int, divide: Divide
) -> None:
    """Bring every depth below the top up to date. `touched` are the ends of the changed edges."""
    for depth in count(1):
        parents = tree.label[depth - 1]
        moved = tree.moved(depth - 1)
        concerned = distinct(touched, moved, edges.around(moved).target)
        if depth == len(tree.label) and (parents[concerned] == NOBODY).all():
            return
        tree.deepen(depth)
        loose = _follow_parents(tree, depth, moved)
        for parent, touches in _counted(parents[np.concatenate([touched, moved])]):
            if parent != NOBODY:
                tree.communities[parent].touches += touches
        stale = _review_parents(edges, tree, depth, concerned, above)
        _join_neighbours(edges, tree, depth, loose)
        if stale:
            _divide_anew(tree, depth, np.sort(np.concatenate(stale)), divide)
        reconnect(edges, tree, depth, removed)


def _review_parents(
    edges: EditableEdges, tree: Tree, depth: int, concerned: Ids, above: int
) -> list[Ids]:
    """Make leaves of the parents that have become small. Returns the members of the stale ones."""
    parents = tree.label[depth - 1]
    ids, first = np.unique(parents[concerned], return_index=True)
    stale = []
    for parent, member in zip(ids.tolist(), concerned[first].tolist(), strict=True):
        if parent == NOBODY:
            continue
        community = tree.communities[parent]
        lacks_division = community.children < 2 and not community.indivisible
        if community.size <= above:
            if community.children:
                tree.assign(depth, edges.reached(parents, member), NOBODY)
            community.indivisible = False
        elif lacks_division or community.touches > MOST_TOUCHES * community.size:
            stale.append(edges.reached(parents, member))
    return stale


def _follow_parents(tree: Tree, depth: int, moved: Ids) -> Ids:
    """A community that went whole goes along. Returns the other nodes, which lose their label."""
    label = tree.label[depth]
    parents = tree.label[depth - 1]
    new_parent_of = {}
    for code, size in _counted(label[moved].astype(np.uint64) << np.uint64(32) | parents[moved]):
        child, parent = divmod(code, 2**32)
        if NOBODY in (child, parent) or size < tree.communities[child].size:
            continue
        if tree.communities[parent].children or tree.is_new(parent):  # A leaf takes no children.
            new_parent_of[child] = parent
    for child, parent in new_parent_of.items():
        tree.reparent(child, parent)
    loose = moved[~np.isin(label[moved], np.array(list(new_parent_of), Id))]
    tree.assign(depth, loose, NOBODY)
    return loose[parents[loose] != NOBODY]


def _join_neighbours(edges: EditableEdges, tree: Tree, depth: int, loose: Ids) -> None:
    """Put each loose node in the child of its new community to which its edges weigh most."""
    label = tree.label[depth]
    parents = tree.label[depth - 1]
    around = edges.around(loose)
    inside = around.only(parents[around.source] == parents[around.target])
    while True:  # A node that has joined a child may lead others there.
        usable = inside.only((label[inside.source] == NOBODY) & (label[inside.target] != NOBODY))
        if not len(usable.source):
            return
        codes = usable.source.astype(np.int64) << 32 | label[usable.target]
        pairs, place = np.unique(codes, return_inverse=True)
        heaviest_first = pairs[np.argsort(-np.bincount(place, usable.weight), kind="stable")]
        nodes, children = np.divmod(heaviest_first, 2**32)
        nodes, best = np.unique(nodes, return_index=True)
        tree.assign(depth, nodes.astype(Id), children[best].astype(Id))


def _divide_anew(tree: Tree, depth: int, nodes: Ids, divide: Divide) -> None:
    parents = tree.label[depth - 1][nodes]
    coarse = partition_of_ids(parents)
    fine = divide(nodes, coarse)
    splits = are_divided(coarse, fine)
    for parent, did_split in zip(np.unique(parents).tolist(), splits.tolist(), strict=True):
        tree.communities[parent].touches = 0
        tree.communities[parent].indivisible = not did_split
    chosen = splits.take(coarse.label)
    tree.assign(depth, nodes[~chosen], NOBODY)
    tree.assign_by_overlap(depth, nodes[chosen], partition_of_ids(fine.label[chosen]))


def divide_once(
    graph: EditableGraph,
    options: Options,
    above: int,
    strict: bool,
    nodes: Ids,
    partition: Partition,
) -> Partition:
    """Divide these nodes' communities one step further."""
    order = np.searchsorted(nodes, graph.by_side(nodes))
    own = graph.subgraph(nodes[order], options.n_jobs)
    coarse = renumber(partition.label[order], partition.k)
    found = next(subdivisions(own, options, coarse, above=above, strict=False), coarse)
    is_whole = ~are_divided(coarse, found).take(coarse.label)
    if strict and is_whole.any():  # A second turn cuts those that would not split.
        label = np.where(is_whole, coarse.label, every(len(nodes)) + Id(coarse.k))
        others_alone = renumber(label, 2 * len(nodes))
        levels = list(subdivisions(own, options, others_alone, above=above, strict=True))
        cut = levels[-1] if levels else others_alone
        found = overlay(found, Partition(np.where(is_whole, cut.label, Id(0)), cut.k))
    return Partition(found.label[order.argsort()], found.k)


def _counted(values: np.ndarray) -> Iterator[tuple[int, int]]:
    """Yield each distinct value, and how often it occurs."""
    found, counts = np.unique(values, return_counts=True)
    return zip(found.tolist(), counts.tolist(), strict=True)
