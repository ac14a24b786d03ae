"""What a worker does with one block. The kernels are the core's.

A task's cost follows its block. Whatever is as long as the node list belongs to a `WorkspacePool`
or a `Broadcast`, of which a worker has one copy for all of its tasks.
"""

import numpy as np

from ..core.graph.contraction import Members, contract_members
from ..core.graph.reader import Reader
from ..core.graph.rows import Rows
from ..core.grouping import Groups, group
from ..core.partition import Partition
from ..runtime.dtypes import Id, Ids, Offset, for_kernels, joined_ranges
from .broadcast import Broadcast
from .cluster import Opaque
from .row_blocks import RowBlock
from .shuffle import ArcColumns
from .worker_arrays import Workspace, WorkspacePool

Items = list[np.ndarray]  # These are the nodes of a scan, and what is given for each.


def scan_block(
    block: RowBlock, pool: WorkspacePool, broadcast: Broadcast, order: Opaque
) -> list[np.ndarray]:
    """Return the answers for this block's items.

    `order` has those items, and an empty array of each answer's kind.
    """
    items, kinds = order.content
    answers = [np.zeros((len(items[0]), *kind.shape[1:]), kind.dtype) for kind in kinds]
    with pool.lend_for(block) as (workspace, rows):
        _run(broadcast, pool, workspace, rows, items, writes=answers)
    return answers


def scatter_block(
    block: RowBlock, pool: WorkspacePool, broadcast: Broadcast, order: Opaque
) -> tuple[Ids, np.ndarray]:
    """Return the places that the job has added to, and the sums there.

    `order` has the nodes and any spans of theirs, and an empty array of the sums' kind.
    """
    items, (kind,) = order.content
    nodes, *spans = items
    reachable = joined_ranges(*spans) if spans else block.excerpt(nodes).neighbours
    with pool.lend_for(block) as (workspace, rows):
        sums = workspace.sums.view(kind.dtype)
        _run(broadcast, pool, workspace, rows, [nodes], writes=[sums])
        places = np.unique(reachable[sums.take(reachable) != 0]).astype(Id)
        found = sums.take(places)
        sums[places] = 0
    return places, found


def _run(
    broadcast: Broadcast,
    pool: WorkspacePool,
    workspace: Workspace,
    rows: Rows,
    items: Items,
    writes: list[np.ndarray],
) -> None:
    arguments = (rows, *map(for_kernels, items), *broadcast.with_volumes(pool.volume), *writes)
    workspace.threads.run(broadcast.job, items=len(items[0]), work=0, arguments=arguments)


def excerpt_block(block: RowBlock, order: Opaque) -> RowBlock:
    return block.excerpt(order.content)


def contract_block(
    block: RowBlock, pool: WorkspacePool, broadcast: Broadcast
) -> tuple[ArcColumns, tuple[Ids, Ids, float]]:
    """Return this block's share of the contracted graph, and a summary for the caller.

    The summary has the communities, the lengths of their rows, and the weight inside them.
    """
    (label,) = broadcast.reads
    communities, place = np.unique(label[block.first : block.stop], return_inverse=True)
    nodes, bounds = group(Partition(place.astype(Id), len(communities)))
    room = np.r_[0, block.degrees.take(nodes).cumsum()].astype(Offset).take(bounds)
    k = len(communities)
    groups = Groups(nodes + Id(block.first), bounds, size=np.diff(bounds), places=bounds[:0])
    members = Members(groups, room=room, inner=np.empty(k))
    coarse = Rows.allocate(k, capacity=int(room[-1]))
    totals = np.empty((k, pool.volume.shape[1]))
    with pool.lend_for(block) as (workspace, rows):
        reader = Reader(workspace.threads.team(work=0), rows, row_work=1, inner=0.0)
        inner, _ = contract_members(reader, pool.volume, label, members, coarse, totals)
    lengths = (coarse.stop - coarse.start).astype(Id)
    entries = joined_ranges(coarse.start.astype(np.int64), lengths.astype(np.int64))
    arcs = (
        communities.repeat(lengths).astype(np.int32),
        coarse.neighbours.take(entries).astype(np.int32),
        coarse.weights.take(entries),
    )
    return arcs, (communities, lengths, inner)


def restrict_block(block: RowBlock, broadcast: Broadcast) -> RowBlock:
    (label,) = broadcast.reads
    own_label = label[block.first : block.stop].repeat(block.degrees)
    is_inside = label.take(block.neighbours) == own_label
    kept_before = np.r_[0, is_inside.cumsum()].astype(Offset)
    indptr = kept_before.take(block.indptr.astype(np.int64))
    return RowBlock(block.first, indptr, block.neighbours[is_inside], block.weights[is_inside])
