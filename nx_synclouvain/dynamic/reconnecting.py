"""Keep communities connected, by searching only around the edges and nodes that they have lost."""

from collections.abc import Iterator

import numpy as np

from ..core.refinement.merging import joined_in_order
from ..model.edges import Edges
from ..runtime.dtypes import NOBODY, Ids
from .editable_edges import EditableEdges
from .tree import Tree


def reconnect(
    edges: EditableEdges, tree: Tree, depth: int, removed: Edges
) -> list[tuple[Ids, int]]:
    """Give each part that has come loose an id of its own. Returns those parts and ids."""
    label = tree.label[depth]
    moved = tree.moved(depth)
    around_moved = edges.around(moved)
    parts: list[tuple[Ids, int]] = []

    def split_off(nodes: Ids) -> int:
        new = tree.create(depth, parent=tree.communities[int(label[nodes[0]])].parent)
        tree.assign(depth, nodes, new)
        parts.append((nodes, new))
        return new

    def size_around(node: int) -> int:
        return tree.communities[int(label[node])].size

    for newcomers in _loose_newcomers(tree, depth, moved, around_moved):
        if len(newcomers) < size_around(newcomers[0]):  # Else they are all of the community.
            split_off(newcomers)

    # For each part that was split off, this has a node of what was left.
    stand_in: dict[int, int] = {}
    for u, v in _pairs_around_holes(tree, depth, around_moved, removed):
        while stand_in and (label[u] in stand_in or label[v] in stand_in):
            u = stand_in.get(int(label[u]), u)
            v = stand_in.get(int(label[v]), v)
        if u == v:
            continue
        part = edges.apart(label, u, v)
        if not len(part):
            continue
        if u not in part:
            u, v = v, u
        if 2 * len(part) > size_around(u):  # The id stays with the larger side.
            part = edges.reached(label, v)
            v = u
        stand_in[split_off(part)] = v
    return parts


def _loose_newcomers(tree: Tree, depth: int, moved: Ids, around_moved: Edges) -> Iterator[Ids]:
    """Yield each connected group of newcomers that hangs on no earlier member."""
    label = tree.label[depth]
    source, target, _ = around_moved
    arrived = moved[label[moved] != NOBODY]
    is_inside = (label[source] == label[target]) & (label[source] != NOBODY)
    nodes, piece = _pieces(np.r_[source[is_inside], arrived], np.r_[target[is_inside], arrived])
    has_stayed = label[nodes] == tree.before[depth][nodes]
    is_loose = np.bincount(piece, has_stayed).take(piece) == 0
    return _groups(nodes[is_loose], piece[is_loose])


def _pairs_around_holes(
    tree: Tree, depth: int, around_moved: Edges, removed: Edges
) -> Iterator[tuple[int, int]]:
    """Yield pairs of earlier members. If each pair is still connected, then all members are.

    A hole is a connected set of edges that a community has lost.
    """
    before = tree.before[depth]
    source = np.r_[around_moved.source, removed.source]
    target = np.r_[around_moved.target, removed.target]
    is_lost = (before[source] == before[target]) & (before[source] != NOBODY)
    nodes, hole = _pieces(source[is_lost], target[is_lost])
    has_stayed = tree.label[depth][nodes] == before[nodes]
    order = hole[has_stayed].argsort(kind="stable")
    nodes = nodes[has_stayed][order]
    hole = hole[has_stayed][order]
    share_hole = hole[1:] == hole[:-1]
    return zip(nodes[:-1][share_hole].tolist(), nodes[1:][share_hole].tolist(), strict=True)


def _pieces(source: Ids, target: Ids) -> tuple[Ids, Ids]:
    """Return the ends of these edges, and for each its connected component."""
    nodes, places = np.unique(np.concatenate([source, target]), return_inverse=True)
    pieces = joined_in_order(places[: len(source)], places[len(source) :], len(nodes))
    return nodes, pieces.label


def _groups(nodes: Ids, label: Ids) -> Iterator[Ids]:
    order = label.argsort(kind="stable")
    if len(nodes):
        yield from np.split(nodes[order], np.flatnonzero(np.diff(label[order])) + 1)
