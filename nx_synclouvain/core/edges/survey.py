"""Which nodes would do better next door. Switch and the refinement both start from this."""

from typing import NamedTuple

import numpy as np

from ..limits import Limits, allowed
from ..objective import drift, exceeds, expected, mass_of, minus
from ..runtime.chunks import Chunk, Tally
from ..runtime.dtypes import NOBODY, Floats, Id, Ids, Index, Loads, Offset, Pairs
from ..runtime.kernels import inline, shared
from ..runtime.machine import prefetch
from .rows import Rows, add_to_tally, look_ahead, sift_row, weight_at
from .seam import Graph

ALONE = NOBODY - 1  # as a target: a new, empty community


class Communities(NamedTuple):
    """A partition that is being changed, with all that a move's gain depends on."""

    mass: Pairs  # by node
    label: Ids
    totals: Pairs  # mass by community, with room for more communities
    k: Ids  # one element: the first unused label
    limits: Limits
    loads: Loads  # by community; empty if there are no limits
    attracts: bool

    @classmethod
    def of(cls, graph: Graph, label: Ids, totals: Pairs, k: Ids) -> "Communities":
        loads = graph.limits.totals(label, len(totals))
        return cls(graph.mass, label, totals, k, graph.limits, loads, graph.attracts)


class Wishes(NamedTuple):
    """For each node that was asked."""

    target: Ids  # the community, or NOBODY if the node is content
    weights: Pairs  # of its edges into its own community, and into the target
    margin: Floats  # at most what its own community's gain has over any other choice


def survey(graph: Graph, state: Communities, nodes: Ids, may_leave: bool) -> Wishes:
    """With `may_leave`, being alone is one of the choices."""
    count = len(nodes)
    wishes = Wishes(np.empty(count, Id), np.empty((count, 2)), np.empty(count))
    graph.scan(_survey, nodes, (state, may_leave), wishes)
    return wishes


@shared
def _survey(
    chunk: Chunk,
    rows: Rows,
    nodes: Ids,
    state: Communities,
    may_leave: bool,
    target: Ids,
    weights: Pairs,
    margin: Floats,
) -> None:
    for k in range(chunk.first, chunk.stop):
        look_ahead(rows, nodes, k)
        load_node_ahead(state, nodes, k)
        at = Offset(k)  # unsigned, which spares the tests for a negative index
        target[at], weights[at, 0], weights[at, 1], margin[at] = best_community(
            rows, chunk.tally, nodes[at], state, may_leave
        )


@inline
def load_node_ahead(state: Communities, nodes: Ids, k: Index) -> None:
    if k + 8 < len(nodes):
        prefetch(state.mass, nodes[Offset(k + 8)])
        prefetch(state.label, nodes[Offset(k + 8)])
        prefetch(state.totals, state.label[nodes[Offset(k + 4)]])


@inline
def best_community(
    rows: Rows, tally: Tally, i: Index, state: Communities, may_leave: bool
) -> tuple[Id, float, float, float]:
    """Node i's entry in `Wishes`. Ties go to the lower label, whatever the order of the row."""
    home, own = state.label[i], mass_of(state.mass, i)
    null_at_home = expected(own, minus(mass_of(state.totals, home), own))
    if state.attracts:  # then no bound on the other communities could spare their tally
        count = _tally_dense(rows, i, state.label, tally)
        left, tally.weight[home] = tally.weight[home], 0.0
    else:
        left, outside, edges = sift_row(rows, i, state.label, tally)
        if left - null_at_home > outside:  # it beats all others together
            return Id(NOBODY), left, 0.0, left - null_at_home - outside
        count = _tally_sifted(rows, i, tally, edges, state.totals)

    at_home = left - null_at_home
    best, best_gain = (Id(ALONE), 0.0) if may_leave and at_home < 0 else (Id(NOBODY), at_home)
    joined = rival = 0.0
    along_any = state.attracts and may_leave  # then a negative edge may still beat expectations
    for k in range(count):
        c = tally.ids[k]
        weight, tally.weight[c] = tally.weight[c], 0.0
        gain = weight - expected(own, mass_of(state.totals, c))
        rival = max(rival, gain)
        if gain >= best_gain and (gain > best_gain or (c < best and best != ALONE)):
            linked = weight > 0 or (along_any and weight < 0)
            if linked and has_room(state, i, c):
                best, best_gain, joined = c, gain, weight
    gains = exceeds(joined + null_at_home, left + (joined - best_gain) + drift(own))
    return (best if gains else Id(NOBODY)), left, joined, at_home - rival


@inline
def _tally_sifted(rows: Rows, i: Index, tally: Tally, edges: Offset, totals: Pairs) -> Offset:
    count = Offset(0)
    for k in range(edges):
        c, weight = tally.ids[k], weight_at(rows, rows.start[i] + tally.places[k])
        prefetch(totals, c)
        count = add_to_tally(c, weight, tally.weight, tally.ids, count)
    return count


@inline
def _tally_dense(rows: Rows, i: Index, label: Ids, tally: Tally) -> Offset:
    """Like `tally_row`, but with a branch, which the long rows of correlations predict well."""
    count = Offset(0)
    for e in range(rows.start[i], rows.stop[i]):
        c = label[rows.neighbours[e]]
        if tally.weight[c] == 0:
            tally.ids[count] = c
            count += Offset(1)
        tally.weight[c] += weight_at(rows, e)
    return count


@inline
def has_room(state: Communities, i: Index, c: Index) -> bool:
    return not len(state.loads) or allowed(state.limits, state.loads[c] + state.limits.load[i])
