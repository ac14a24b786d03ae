"""A graph whose edges stay on Dask's workers."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise, repeat
from operator import getitem
from typing import NamedTuple, cast

import numpy as np

from ..core.graph.interface import Graph
from ..core.graph.local import LocalGraph
from ..core.graph.reader import Arguments, Reader, Spans
from ..core.partition import Partition, total_volume
from ..runtime.dtypes import Ids
from ..runtime.native.registry import Shared
from .broadcast import Broadcast
from .cluster import Cluster, Handle, task
from .remote_rows import RemoteRows
from .remote_sweeps import lower_slack_on_workers, sweep_wave_on_workers
from .row_blocks import RowBlock, join_blocks
from .shuffle import block_bounds, shuffle_arcs
from .tasks import contract_block, restrict_block

ENTRY_BYTES = 12


class Placement(NamedTuple):
    """This says where a graph's edges are kept, and in what portions."""

    cluster: Cluster
    local_edges: int
    block_edges: int


@dataclass
class ClusterGraph(Graph):
    blocks: list[Handle]
    bounds: list[int]  # Block b has the rows `bounds[b]:bounds[b + 1]`.
    placement: Placement

    @cached_property
    def remote(self) -> RemoteRows:
        return RemoteRows(
            cluster=self.placement.cluster,
            blocks=self.blocks,
            bounds=self.bounds,
            volume=self.volume,
            entries=self.entries,
            row_work=self.row_work,
            threads=self.threads,
        )

    def reader(self) -> Reader:
        return cast(Reader, ClusterReader(self))

    def scan(self, job: Shared, nodes: Ids, reads: Arguments, answers: Arguments) -> None:
        self.remote.scan(job, nodes, reads, answers)

    def scatter(self, job: Shared, nodes: Ids, reads: Arguments, sums: np.ndarray) -> None:
        self.remote.scatter(job, nodes, reads, sums)

    def contract(self, partition: Partition) -> Graph:
        cluster = self.placement.cluster
        broadcast = cluster.share(Broadcast(reads=(partition.label,)))
        shares = cluster.keep_each(
            contract_block, self.blocks, repeat(self.remote.pool), repeat(broadcast)
        )
        degrees = np.zeros(partition.k, np.int64)
        inner = self.inner
        for communities, lengths, weight in cluster.replies(getitem, shares, repeat(1)):
            degrees[communities] += lengths
            inner += weight
        bounds = block_bounds(degrees, self.placement.block_edges)
        tables = shuffle_arcs(
            [task(getitem, share, 0) for share in shares], bounds, int(degrees.sum())
        )
        blocks = cluster.keep(
            [
                task(RowBlock.from_arcs, table, first, stop, partition.k)
                for table, (first, stop) in zip(tables, pairwise(bounds), strict=True)
            ]
        )
        del shares, tables
        volume = total_volume(self.volume, *partition)
        return replace(self, volume=volume, inner=inner, blocks=blocks, bounds=bounds).counted()

    def restrict(self, partition: Partition) -> Graph:
        broadcast = self.placement.cluster.share(Broadcast(reads=(partition.label,)))
        blocks = self.placement.cluster.keep_each(restrict_block, self.blocks, repeat(broadcast))
        return replace(self, blocks=blocks).counted()

    def counted(self) -> Graph:
        """Return the graph with its `entries` set.

        If they are few enough, it comes to this process.
        """
        counts = list(self.placement.cluster.replies(_count_entries, self.blocks))
        self.placement.cluster.note_places(self.blocks, [ENTRY_BYTES * count for count in counts])
        entries = sum(counts)
        if entries > 2 * self.placement.local_edges:
            return replace(self, entries=entries)
        rows = join_blocks(list(self.placement.cluster.fetch(self.blocks.copy())))
        return LocalGraph(
            volume=self.volume,
            inner=self.inner,
            signed=self.signed,
            entries=entries,
            threads=self.threads,
            rows=rows,
        )


class ClusterReader:
    """This stands in for a `Reader`. Steps that get it run as Python, and call its methods."""

    def __init__(self, graph: ClusterGraph) -> None:
        self.team = graph.threads.team(graph.n)
        self.row_work = graph.row_work
        self.inner = graph.inner
        self.run_wave = partial(sweep_wave_on_workers, graph.remote)
        self.run_lowering = partial(lower_slack_on_workers, graph.remote)
        self._remote = graph.remote

    def scan(
        self, job: Shared, nodes: Ids, given: Arguments, reads: Arguments, answers: Arguments
    ) -> None:
        self._remote.scan(job, nodes, reads, answers, given)

    def scan_spans(
        self,
        job: Shared,
        nodes: Ids,
        spans: Spans,
        given: Arguments,
        reads: Arguments,
        answers: Arguments,
    ) -> None:
        self._remote.scan(job, nodes, reads, answers, given, spans)

    def scatter_spans(
        self, job: Shared, nodes: Ids, spans: Spans, reads: Arguments, sums: np.ndarray
    ) -> None:
        self._remote.scatter(job, nodes, reads, sums, spans)


def _count_entries(block: RowBlock) -> int:
    return len(block.weights)
