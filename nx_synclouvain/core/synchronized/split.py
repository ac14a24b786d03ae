"""Split, the positive correction: cut a community in two along its assignment graph."""

from typing import NamedTuple

import numpy as np

from ...runtime.dtypes import Flags, Floats, Id, Ids, Volumes
from ...runtime.native.chunks import Chunk
from ...runtime.native.kernels import kernel, shared, step
from ...runtime.native.machine import job_of, pick
from ...runtime.threads.team import Team, share
from ...tuning import SINGLE_CUT_PASSES
from ..communities import Communities
from ..formula import exceeds, expected, minus, volume_of
from ..graph.reader import Reader, scan
from ..graph.rows import Rows, weight_at
from .cuts import Prices, cut_best
from .forest import Forest, replant


class SplitSpace(NamedTuple):
    """This is Split's workspace. Afterwards `parted` flags the nodes of the parts."""

    parted: Flags
    fragile: Flags  # by community
    communities: Ids
    members: Ids
    link: Floats  # by suspect
    harms: Flags  # by suspect
    prices: Prices

    @classmethod
    def allocate(cls, volume: Volumes) -> "SplitSpace":
        n = len(volume)
        parted, fragile, harms = np.empty((3, n), np.bool_)
        communities, members = np.empty((2, n + 1), Id)
        return cls(
            parted, fragile, communities, members, np.empty(n), harms, Prices.allocate(volume)
        )


@step
def split(
    reader: Reader,
    forest: Forest,
    state: Communities,
    space: SplitSpace,
    nodes: Ids,
    suspects: Ids,
) -> int:
    """Split until no split gains, and count the splits. `nodes` lists all nodes.

    As in the paper, a community is only examined if one of `suspects` has a negative local gain
    in it. Without suspects every community is, and one pass may make many cuts.
    """
    before = int(forest.k[0])
    has_suspects = len(suspects) > 0
    space.parted[: len(nodes)] = False
    passes = 0
    while True:
        count = _list_fragile(reader.team, forest, nodes, state.signed, space)
        if count and has_suspects:
            count = _list_harmed(reader, forest, state, suspects, space)
        if count:
            many = not has_suspects or passes >= SINGLE_CUT_PASSES
            communities = space.communities[:count]
            count = cut_best(reader, forest, state.volume, communities, space.prices, many)
        if not count:
            return int(forest.k[0]) - before
        nodes = space.members[: _list_members(forest, space.communities[:count], space)]
        replant(forest, state.volume, space.communities[:count])
        suspects = nodes
        passes += 1


@kernel
def _list_fragile(team: Team, forest: Forest, nodes: Ids, signed: bool, space: SplitSpace) -> int:
    """Flag and list the communities of `nodes` in which a cut may gain, and count them."""
    fragile = space.fragile[: forest.k[0]]
    fragile[:] = False
    job = job_of(_flag_fragile, (forest.link, forest.label, forest.totals, nodes, signed, fragile))
    share(team, job, len(nodes), len(nodes))
    return _list_flagged(fragile, space.communities)


@kernel
def _list_flagged(flags: Flags, listed: Ids) -> int:
    """Writes `listed`, and returns its length."""
    count = 0
    for place in range(len(flags)):
        listed[count] = place
        count += int(flags[place])
    return count


@kernel
def _list_members(forest: Forest, communities: Ids, space: SplitSpace) -> int:
    """Flag and list the nodes of these communities, which are laid out, and count them."""
    count = 0
    for c in communities:
        first = forest.position[forest.root[c]]
        for i in forest.order[first : first + forest.size[forest.root[c]]]:
            space.members[count] = i
            space.parted[i] = True
            count += 1
    return count


@shared
def _flag_fragile(
    chunk: Chunk,
    link: Floats,
    label: Ids,
    totals: Volumes,
    nodes: Ids,
    signed: bool,
    fragile: Flags,
) -> None:
    """Flag in `fragile` the communities in which a cut may gain.

    A cut loses at least its pointer's edge, and saves at most the community's null term.
    """
    for i in nodes[chunk.first : chunk.stop]:
        c = label[i]
        out, into = volume_of(totals, c)
        most_saved = np.inf if signed else out * into
        if pick(link[i] > 0, link[i], np.inf) < most_saved:  # This branch is seldom taken.
            fragile[c] = True


@step
def _list_harmed(
    reader: Reader, forest: Forest, state: Communities, suspects: Ids, space: SplitSpace
) -> int:
    """List the fragile communities in which a suspect has a negative local gain, and count them."""
    fragile = space.fragile[: forest.k[0]]
    link = space.link[: len(suspects)]
    harms = space.harms[: len(suspects)]
    _copy_links(forest, suspects, link)
    reads = (state.volume, forest.label, forest.totals[: len(fragile)], fragile, state.signed)
    scan(reader, _flag_negative, suspects, (link,), reads, (harms,))
    _flag_homes(forest.label, suspects, harms, fragile)
    return _list_flagged(fragile, space.communities)


@kernel
def _copy_links(forest: Forest, nodes: Ids, link: Floats) -> None:
    """Writes `link`."""
    for k, i in enumerate(nodes):
        link[k] = forest.link[i]


@kernel
def _flag_homes(label: Ids, nodes: Ids, is_chosen: Flags, flags: Flags) -> None:
    """Let `flags` mark just the communities of the chosen nodes."""
    flags[:] = False
    for k, i in enumerate(nodes):
        if is_chosen[k]:
            flags[label[i]] = True


@shared
def _flag_negative(
    chunk: Chunk,
    rows: Rows,
    nodes: Ids,
    link: Floats,
    volume: Volumes,
    label: Ids,
    totals: Volumes,
    among: Flags,
    signed: bool,
    negative: Flags,
) -> None:
    """Writes `negative`.

    Mostly the pointer alone outweighs a node's null term, or else the start of its row does.
    """
    for k in range(chunk.first, chunk.stop):
        i = nodes[k]
        inside = 0.0
        negative[k] = False
        own = volume_of(volume, i)
        home = label[i]
        null = expected(own, minus(volume_of(totals, home), own))
        if among[home] and (signed or null > link[k]):
            for e in range(rows.start[i], rows.stop[i]):
                inside += pick(label[rows.neighbours[e]] == home, weight_at(rows, e), 0.0)
                if inside >= null and not signed:
                    break
            negative[k] = exceeds(null, inside)
