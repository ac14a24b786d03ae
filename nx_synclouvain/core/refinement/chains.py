"""Depth-first local moving, for moves of which each makes way for the next.

Along a path whose weights rise, every such chain would take a sweep for each step, and all would
run side by side to its end. Followed one at a time, a chain ends where it meets another.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ..graph.local import LocalGraph
from ..graph.proposals import Communities, best_community
from ..graph.rows import Rows
from ..runtime.chunks import Chunk
from ..runtime.dtypes import NOBODY, Flags, Id, Ids, Index
from ..runtime.kernels import inline, shared
from .moves import move

LARGEST_REVISITED = 2000  # nodes; a larger community waits for the next pass over the graph
NEXT, PREVIOUS = range(2)


class Members(NamedTuple):
    """Each community's nodes as a circular list, whose head for community c is item n + c."""

    links: Annotated[Ids, (None, 2)]
    size: Ids


class Stack(NamedTuple):
    """Of items as in `Members`: nodes to ask, and communities whose volume has changed."""

    items: Ids
    holds: Flags  # by item


def follow_chains(graph: LocalGraph, state: Communities, nodes: Ids, key: int) -> None:
    items = graph.n + len(state.totals)
    members = Members(np.empty((items, 2), Id), np.zeros(len(state.totals), Id))
    stack = Stack(np.empty(items, Id), np.zeros(items, np.bool_))
    shuffled = np.random.default_rng(key).permutation(nodes)
    graph.spread(_follow_chains, 1, (state, shuffled, members, stack))


@shared
def _follow_chains(
    chunk: Chunk, rows: Rows, state: Communities, nodes: Ids, members: Members, stack: Stack
) -> None:
    label, n = state.label, len(state.label)
    for head in range(n, len(members.links)):
        members.links[head, NEXT] = members.links[head, PREVIOUS] = head
    for node in range(n):
        _link(members, node, label[node], n)
    for first in nodes:
        height = _push(stack, 0, first)
        while height:
            height -= 1
            i = stack.items[height]
            stack.holds[i] = False
            if i >= n:
                height = _push_community(stack, height, rows, members, i, n)
                continue
            source = label[i]
            target, left, joined, _ = best_community(rows, chunk.accumulator, i, state)
            if target != NOBODY and move(state, i, target, left, joined) > 0:
                _unlink(members, i, source)
                _link(members, i, label[i], n)
                height = _push(stack, _push(stack, height, n + source), n + label[i])
                height = _push_neighbours(stack, height, rows, i)


@inline
def _push(stack: Stack, height: int, item: Index) -> int:
    if stack.holds[item]:
        return height
    stack.items[height], stack.holds[item] = item, True
    return height + 1


@inline
def _push_neighbours(stack: Stack, height: int, rows: Rows, i: Index) -> int:
    for e in range(rows.start[i], rows.stop[i]):
        height = _push(stack, height, rows.neighbours[e])
    return height


@inline
def _push_community(
    stack: Stack, height: int, rows: Rows, members: Members, head: Id, n: int
) -> int:
    """All nodes whose gains depend on its volume: its members and their neighbours."""
    i = members.links[head, NEXT]
    while i != head and members.size[head - n] <= LARGEST_REVISITED:
        height = _push_neighbours(stack, _push(stack, height, i), rows, i)
        i = members.links[i, NEXT]
    return height


@inline
def _link(members: Members, i: Index, c: Id, n: int) -> None:
    links, head = members.links, n + c
    links[i, NEXT], links[i, PREVIOUS] = links[head, NEXT], head
    links[links[head, NEXT], PREVIOUS] = i
    links[head, NEXT] = i
    members.size[c] += 1


@inline
def _unlink(members: Members, i: Index, c: Id) -> None:
    links = members.links
    links[links[i, PREVIOUS], NEXT] = links[i, NEXT]
    links[links[i, NEXT], PREVIOUS] = links[i, PREVIOUS]
    members.size[c] -= 1
