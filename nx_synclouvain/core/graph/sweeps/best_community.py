"""A node's best community, for local moving and for Switch.

In a wave, the communities hold still. A block keeps its own moves in its thread's accumulator:
the newest labels of its nodes, and in each community's slot what it has changed there.
"""

import sys
from typing import NamedTuple

import numpy as np

from ....runtime.dtypes import Floats, Id, Index, Offset
from ....runtime.native.chunks import Accumulator
from ....runtime.native.kernels import inline
from ....runtime.native.machine import is_zero_at, pick, prefetch
from ....tuning import TRIAL_ENTRIES
from ...communities import ALONE, Communities
from ...formula import Volume, exceeds, expected, minus, rounding_of_totals, volume_in, volume_of
from ...layered import expected_in_layers
from ...size_limits import allowed
from ..rows import Rows, neighbour_ahead, weight_at
from .publishing import may_give

# These are the kinds of graph. With its kind as a constant, a loop is compiled for that kind alone.
UNDIRECTED = 0  # A volume is one number.
DIRECTED = 1
GENERAL = 2  # The graph has limits, layers or negative weights.

# A slot has the weight of one node's edges into the community, and then the block's changes.
WEIGHT = Offset(0)
OUT = Offset(1)
IN = Offset(2)
LOAD = Offset(3)

NEXT_TO_NOTHING = sys.float_info.min


class View(NamedTuple):
    """This is how one thread sees the communities."""

    communities: Communities
    accumulator: Accumulator
    low: Id  # The `span` nodes from here on have their newest labels in the accumulator.
    span: Id
    may_leave: bool  # whether a node may choose to be alone


class Choice(NamedTuple):
    target: Id  # the node's own community if no move gains
    gain: float
    margin: float  # by which the target beats the next best choice
    weight_at_home: float
    weight_at_target: float


@inline
def kind_of(communities: Communities) -> int:
    has_limits_or_layers = len(communities.loads) or len(communities.layers.bounds)
    if has_limits_or_layers or communities.signed or communities.signed_null_model:
        return GENERAL
    return DIRECTED if communities.totals.shape[1] == 2 else UNDIRECTED


@inline
def first_credit(communities: Communities, kind: int) -> int:
    """Return the `credit` that a run of nodes begins with. Negative weights void the quick test."""
    is_signed = kind == GENERAL and (communities.signed or communities.signed_null_model)
    return 0 if is_signed else TRIAL_ENTRIES


@inline
def best_community(rows: Rows, view: View, i: Id, kind: int, credit: int) -> tuple[Choice, int]:
    """Return node i's choice, and the credit for the next node.

    A quick test comes first, for as long as it has spared more entries than it has read in vain.
    The credit is that balance.
    """
    if credit > 0:
        degree = int(np.int64(rows.stop[i] - rows.start[i]))
        choice = _stay_by_majority(rows, view, i, kind)
        if choice.margin > 0:
            return choice, credit + degree
        credit -= degree
    return _weigh_all(rows, view, i, kind), credit


@inline
def _slot_length(kind: int) -> Offset:
    return Offset(2 if kind == UNDIRECTED else 3 if kind == DIRECTED else 4)


@inline
def _slot(c: Id, kind: int) -> Offset:
    return Offset(c) * _slot_length(kind)


@inline
def _stay_by_majority(rows: Rows, view: View, i: Id, kind: int) -> Choice:
    """Test quickly whether home beats all other communities put together.

    It does if the margin is above zero.
    """
    communities = view.communities
    home = communities.label[i]
    weight_at_home = 0.0
    strength = 0.0
    for e in range(rows.start[i], rows.stop[i]):
        prefetch(communities.label, neighbour_ahead(rows, e, 32))
        weight = weight_at(rows, e)
        strength += weight
        weight_at_home += pick(_newest_label(view, rows.neighbours[e]) == home, weight, 0.0)
    null = _null_term(
        view, i, _volume(communities.volume, i, kind), home, is_home=True, enough=np.inf, kind=kind
    )
    margin = weight_at_home - null - (strength - weight_at_home)
    return Choice(home, 0.0, margin, weight_at_home, weight_at_home)


@inline
def _newest_label(view: View, j: Id) -> Id:
    place = Id(j - view.low)
    return view.accumulator.places[place] if place < view.span else view.communities.label[j]


@inline
def _weigh_all(rows: Rows, view: View, i: Id, kind: int) -> Choice:
    """Weigh every community next to node i. Ties go to the lower label, in any order."""
    communities = view.communities
    slots, seen, _ = view.accumulator
    home = communities.label[i]
    own = _volume(communities.volume, i, kind)
    slots[_slot(home, kind) + WEIGHT] = NEXT_TO_NOTHING  # So the node's home is never listed.
    count = _sum_by_community(rows, view, i, kind)
    weight_at_home = slots[_slot(home, kind) + WEIGHT] - NEXT_TO_NOTHING
    slots[_slot(home, kind) + WEIGHT] = 0.0
    null_at_home = _null_term(view, i, own, home, is_home=True, enough=np.inf, kind=kind)
    at_home = weight_at_home - null_at_home

    leaves = at_home < 0 and view.may_leave
    best = Id(ALONE) if leaves else home
    best_gain = 0.0 if leaves else at_home
    second = 0.0  # No community that the node has no edge to offers more.
    for place in range(count):
        c = seen[place]
        weight = slots[_slot(c, kind) + WEIGHT]
        slots[_slot(c, kind) + WEIGHT] = 0.0
        gain = weight - _null_term(
            view, i, own, c, is_home=False, enough=weight - best_gain, kind=kind
        )
        if kind == GENERAL and gain >= best_gain and not _may_join(view, i, c, weight):
            second = max(second, gain)
            continue
        wins = (gain > best_gain) | ((gain == best_gain) & (c < best))
        best = c if wins else best
        lower = gain if gain < best_gain else best_gain
        second = lower if lower > second else second
        best_gain = best_gain if best_gain > gain else gain

    # Under a signed null model, a community without an edge to the node may offer any gain.
    margin = 0.0 if kind == GENERAL and communities.signed_null_model else best_gain - second
    if best == home:
        return Choice(home, 0.0, margin, weight_at_home, weight_at_home)
    null = 0.0
    if best != ALONE:
        null = _null_term(view, i, own, best, is_home=False, enough=np.inf, kind=kind)
    gains = exceeds(
        best_gain + null + null_at_home, weight_at_home + null + rounding_of_totals(own)
    )
    if not gains or (
        kind == GENERAL and len(communities.loads) and not may_give(communities, i, home)
    ):
        return Choice(home, 0.0, 0.0, weight_at_home, weight_at_home)
    return Choice(best, best_gain - at_home, margin, weight_at_home, best_gain + null)


@inline
def _sum_by_community(rows: Rows, view: View, i: Id, kind: int) -> Offset:
    """Add node i's edges to their communities' slots, and list and count those that were empty.

    With negative weights a sum can return to zero, and its community is then listed again.
    """
    label = view.communities.label
    slots, seen, _ = view.accumulator
    last_node = Id(len(label) - 1)
    count = Offset(0)
    for e in range(rows.start[i], rows.stop[i]):
        prefetch(label, neighbour_ahead(rows, e, 48))
        soon = label[min(neighbour_ahead(rows, e, 16), last_node)]  # A gap may hold anything.
        prefetch(slots, _slot(soon, kind))
        prefetch(view.communities.totals, soon)
        c = _newest_label(view, rows.neighbours[e])
        is_new = is_zero_at(slots, _slot(c, kind) + WEIGHT)
        seen[count] = c
        slots[_slot(c, kind) + WEIGHT] += weight_at(rows, e)
        count += Offset(is_new)  # A branch here could not be predicted.
    return count


@inline
def _volume(volumes: Floats, i: Index, kind: int) -> Volume:
    return volume_of(volumes, i) if kind == GENERAL else volume_in(volumes, i, kind == DIRECTED)


@inline
def _null_term(
    view: View, i: Id, own: Volume, c: Id, is_home: bool, enough: float, kind: int
) -> float:
    """Return the weight that is expected between node i and the others in c.

    Once it is above `enough`, it may be understated.
    """
    communities = view.communities
    slots = view.accumulator.weight
    if kind == UNDIRECTED:
        total = _volume(communities.totals, c, kind)[0] + slots[_slot(c, kind) + OUT]
        return 2 * own[0] * (total - own[0] if is_home else total)
    change = slots[_slot(c, kind) + OUT], slots[_slot(c, kind) + IN]
    if kind == GENERAL and len(communities.layers.bounds):
        layers = communities.layers
        totals = communities.layer_totals
        # A block's nodes mostly share a layer, so its changes are not kept by layer.
        own_change = expected(own, change)
        # Under a signed null model, a later layer may lower the sum again.
        enough = np.inf if communities.signed_null_model else enough - own_change
        return own_change + expected_in_layers(layers, totals, i, c, is_home, enough)
    out, into = _volume(communities.totals, c, kind)
    others = out + change[0], into + change[1]
    return expected(own, minus(others, own) if is_home else others)


@inline
def _may_join(view: View, i: Id, c: Id, weight: float) -> bool:
    """Tell whether node i has an edge to c, and room in it.

    Under a signed null model, a negative edge will do.
    """
    communities = view.communities
    limits = communities.limits
    linked = weight > 0 or (weight < 0 and communities.signed_null_model and view.may_leave)
    if not linked or not len(communities.loads):
        return linked
    load = communities.loads[c] + int(view.accumulator.weight[_slot(c, GENERAL) + LOAD])
    return allowed(limits, load + limits.load[i])


@inline
def move_within_block(view: View, i: Id, source: Id, target: Id, kind: int) -> None:
    """Record a move in the block's accumulator, where only this block sees it."""
    if target == ALONE:  # It gets its label only when the move is published.
        return
    communities = view.communities
    slots, _, newest = view.accumulator
    newest[i - view.low] = target
    out, into = _volume(communities.volume, i, kind)
    slots[_slot(source, kind) + OUT] -= out
    slots[_slot(target, kind) + OUT] += out
    if kind != UNDIRECTED:
        slots[_slot(source, kind) + IN] -= into
        slots[_slot(target, kind) + IN] += into
    if kind == GENERAL and len(communities.loads):
        slots[_slot(source, kind) + LOAD] -= communities.limits.load[i]
        slots[_slot(target, kind) + LOAD] += communities.limits.load[i]


@inline
def clear_changes(slots: Floats, c: Id, kind: int) -> None:
    for field in range(OUT, _slot_length(kind)):
        slots[_slot(c, kind) + field] = 0.0
