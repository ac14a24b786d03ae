"""Keep communities connected, by searching only around the edges and nodes that they have lost."""

from collections.abc import Iterator

import numpy as np

from ..core.limits import NO_LIMITS
from ..core.refinement.merging import joined_in_order
from ..core.runtime.dtypes import NOBODY, Ids
from ..model.edges import Edges
from .edges import EditableEdges
from .tree import Tree


def reconnect(
    edges: EditableEdges, tree: Tree, depth: int, removed: Edges
) -> list[tuple[Ids, int]]:
    """Give each part that has come loose an id of its own. Returns those parts and ids."""
    label, before, moved = tree.label[depth], tree.before[depth], tree.moved(depth)
    source, target, _ = edges.around(moved)
    parts: list[tuple[Ids, int]] = []

    def split_off(nodes: Ids) -> int:
        new = tree.create(depth, tree.communities[int(label[nodes[0]])].parent)
        tree.assign(depth, nodes, new)
        parts.append((nodes, new))
        return new

    # Newcomers must hang on a member of old, unless they are all that the community has.
    arrived, inside = moved[label[moved] != NOBODY], label[source] == label[target]
    inside &= label[source] != NOBODY
    nodes, piece = _pieces(np.r_[source[inside], arrived], np.r_[target[inside], arrived])
    loose = np.bincount(piece, label[nodes] == before[nodes]).take(piece) == 0
    for some in _groups(nodes[loose], piece[loose]):
        if len(some) < tree.communities[int(label[some[0]])].size:
            split_off(some)

    # The old members are connected if they still are around each hole that was torn among them.
    source, target = np.r_[source, removed.source], np.r_[target, removed.target]
    torn = (before[source] == before[target]) & (before[source] != NOBODY)
    nodes, hole = _pieces(source[torn], target[torn])
    stayed = label[nodes] == before[nodes]
    order = hole[stayed].argsort(kind="stable")
    nodes, hole = nodes[stayed][order], hole[stayed][order]
    around_one = hole[1:] == hole[:-1]
    stand_in: dict[int, int] = {}  # for a part that was split off: a node of what was left
    for u, v in zip(nodes[:-1][around_one].tolist(), nodes[1:][around_one].tolist(), strict=True):
        while stand_in and (label[u] in stand_in or label[v] in stand_in):
            u, v = stand_in.get(int(label[u]), u), stand_in.get(int(label[v]), v)
        if u != v and len(part := edges.apart(label, u, v)):
            u, v = (u, v) if u in part else (v, u)
            if 2 * len(part) > tree.communities[int(label[u])].size:  # the id stays with the most
                part, v = edges.reached(label, v), u
            stand_in[split_off(part)] = v
    return parts


def _pieces(source: Ids, target: Ids) -> tuple[Ids, Ids]:
    """The ends of these edges, and for each its connected component."""
    nodes, places = np.unique(np.concatenate([source, target]), return_inverse=True)
    a, b = places[: len(source)], places[len(source) :]
    return nodes, joined_in_order(a, b, len(a), NO_LIMITS, len(nodes)).label


def _groups(nodes: Ids, label: Ids) -> Iterator[Ids]:
    order = label.argsort(kind="stable")
    if len(nodes):
        yield from np.split(nodes[order], np.flatnonzero(np.diff(label[order])) + 1)
