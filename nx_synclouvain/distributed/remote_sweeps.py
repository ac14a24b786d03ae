"""Sweeps on a cluster. The workers read the rows, and the caller publishes the moves.

The sweep's blocks of nodes are far smaller than a worker's blocks of rows. Nearly each lies within
one of those, and is swept there. The caller fetches the rows of the others.
"""

import math
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from ..core.communities import Communities
from ..core.graph.rows import Rows
from ..core.graph.sweeps.block import sweep_blocks
from ..core.graph.sweeps.publishing import publish_wave
from ..core.graph.sweeps.series import lower_slack, sweep_wave
from ..core.graph.sweeps.slack import lower_by, lower_neighbours
from ..core.graph.sweeps.state import (
    MOVES,
    NODE,
    SEQUENTIAL,
    SOURCE,
    TARGET,
    Moves,
    Moving,
    Plan,
)
from ..runtime.dtypes import Floats, Ids, Loads, distinct, for_kernels, joined_ranges
from .broadcast import Broadcast
from .cluster import Opaque
from .remote_rows import RemoteRows
from .row_blocks import RowBlock
from .worker_arrays import Workspace, WorkspacePool

AMPLE_SLACK = 2**62  # No losses use this up, so a worker can read them off.


class Swept(NamedTuple):
    """This is what some blocks of a sweep have done, without what the caller knows already."""

    mover_bits: np.ndarray  # one for each of their nodes, which tells whether it has a move
    target: Ids  # by move
    weight_gained: Floats  # by move
    tallies: Floats
    slack: np.ndarray  # of their nodes


def sweep_wave_on_workers(remote: RemoteRows, moving: Moving, plan: Plan, wave: int) -> None:
    """See `sweep_wave`."""
    blocks = np.arange(wave, plan.blocks, plan.waves)
    if not len(blocks):
        return
    nodes = moving.active.nodes
    if plan.mode == SEQUENTIAL or remote.are_few(len(blocks) * plan.block_size):
        with remote.fetched(nodes.take(_places(plan, blocks))) as (_, rows):
            sweep_wave(remote.threads.team(work=0), rows, moving, plan, wave)
        return
    in_wave = nodes.take(_places(plan, blocks))
    firsts = np.arange(len(blocks)) * plan.block_size
    owner = remote.owners(np.minimum.reduceat(in_wave, firsts))
    is_whole = owner == remote.owners(np.maximum.reduceat(in_wave, firsts))
    straddling = blocks[~is_whole]
    if len(straddling):
        own = nodes.take(_places(plan, straddling))
        with remote.fetched(own) as (workspace, rows):
            swept = _sweep_apart(workspace, rows, moving.communities, own, plan)
        _record(moving, plan, straddling, swept)
    owners = np.unique(owner[is_whole])
    if len(owners):
        shares = [blocks[is_whole & (owner == number)] for number in owners]
        orders = (Opaque((nodes.take(_places(plan, share)), plan)) for share in shares)
        replies = _ask(remote, sweep_block, owners, (moving.communities,), orders)
        for share, swept in zip(shares, replies, strict=True):
            _record(moving, plan, share, swept)
    publish_wave(moving, plan, wave)


def lower_slack_on_workers(remote: RemoteRows, moving: Moving, plan: Plan, moves: int) -> None:
    """See `lower_slack`."""
    communities, active, (made, tallies, _) = moving
    made = made.take(_places_of_moves(plan, np.arange(plan.blocks), tallies[: plan.blocks]), axis=0)
    if remote.are_few(moves):
        with remote.fetched(made[:, NODE]) as (_, rows):
            lower_slack(remote.threads.team(work=0), rows, moving, plan, moves)
        return
    owner = remote.owners(made[:, NODE])
    owners = np.unique(owner)
    orders = (Opaque(made[owner == number]) for number in owners)
    reads = (communities.label, communities.signed)
    for neighbours, losses in _ask(remote, losses_in_block, owners, reads, orders):
        lower_by(active, for_kernels(neighbours), losses.astype(np.int64))


def sweep_block(block: RowBlock, pool: WorkspacePool, broadcast: Broadcast, order: Opaque) -> Swept:
    """Sweep on a worker. `order` has the nodes of some whole blocks of the sweep, and its plan."""
    nodes, plan = order.content
    (communities,) = broadcast.with_volumes(pool.volume)
    with pool.lend_for(block) as (workspace, rows):
        return _sweep_apart(workspace, rows, communities, for_kernels(nodes), plan)


def losses_in_block(
    block: RowBlock, pool: WorkspacePool, broadcast: Broadcast, order: Opaque
) -> tuple[Ids, np.ndarray]:
    """Find on a worker whose slack these moves lower, and by how much."""
    made = for_kernels(order.content)
    neighbours = distinct(block.excerpt(made[:, NODE]).neighbours)
    moves = Moves.allocate(0, blocks=1)._replace(made=made)
    moves.tallies[0, MOVES] = len(made)
    with pool.lend_for(block) as (workspace, rows):
        workspace.active.slack[neighbours] = AMPLE_SLACK
        arguments = (rows, *broadcast.reads, workspace.active, moves, len(made))
        workspace.threads.run(lower_neighbours, items=1, work=0, arguments=arguments)
        losses = AMPLE_SLACK - workspace.active.slack.take(neighbours)
    return neighbours[losses > 0], _narrowed(losses[losses > 0])


def _sweep_apart(
    workspace: Workspace, rows: Rows, communities: Communities, nodes: Ids, plan: Plan
) -> Swept:
    """Sweep some of a wave's blocks as if they were the only ones."""
    blocks = math.ceil(len(nodes) / plan.block_size)
    plan = plan._replace(size=len(nodes), blocks=blocks, waves=1)
    moves = Moves.allocate(len(nodes), blocks)
    moving = Moving(communities, workspace.active._replace(nodes=nodes), moves)
    workspace.threads.run(sweep_blocks, items=blocks, work=0, arguments=(rows, moving, plan, 0))
    places = _places_of_moves(plan, np.arange(blocks), moves.tallies)
    return Swept(
        mover_bits=np.packbits(np.isin(nodes, moves.made[places, NODE])),
        target=moves.made[places, TARGET],
        weight_gained=moves.weight_gained.take(places),
        tallies=moves.tallies,
        slack=_narrowed(workspace.active.slack.take(nodes)),
    )


def _narrowed(slack: Loads) -> np.ndarray:
    """Return these amounts, which are never negative, in the fewest bytes that hold them."""
    return slack.astype(np.min_scalar_type(slack.max(initial=0)))


def _record(moving: Moving, plan: Plan, blocks: np.ndarray, swept: Swept) -> None:
    """Write into `moving` what a sweep of these blocks in this process would have written."""
    nodes = moving.active.nodes.take(_places(plan, blocks))
    moving.active.slack[nodes] = swept.slack
    movers = nodes.take(np.flatnonzero(np.unpackbits(swept.mover_bits)))
    places = _places_of_moves(plan, blocks, swept.tallies)
    moving.moves.made[places, NODE] = movers
    moving.moves.made[places, SOURCE] = moving.communities.label.take(movers)
    moving.moves.made[places, TARGET] = swept.target
    moving.moves.weight_gained[places] = swept.weight_gained
    moving.moves.tallies[blocks] = swept.tallies


def _ask(remote: RemoteRows, task: Any, owners: np.ndarray, reads: Any, orders: Any) -> Any:
    cluster = remote.cluster
    broadcast = cluster.share(Broadcast.of(reads, remote.volume))
    blocks = [remote.blocks[number] for number in owners]
    return cluster.replies(task, blocks, repeat(remote.pool), repeat(broadcast), orders)


def _places(plan: Plan, blocks: np.ndarray) -> np.ndarray:
    """Return the places of these blocks' nodes among the active nodes."""
    first = blocks * plan.block_size
    return joined_ranges(first, np.minimum(plan.size - first, plan.block_size))


def _places_of_moves(plan: Plan, blocks: np.ndarray, tallies: Floats) -> np.ndarray:
    return joined_ranges(blocks * plan.block_size, tallies[:, MOVES].astype(np.int64))
