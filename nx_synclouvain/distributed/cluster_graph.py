"""A graph whose edges stay on Dask's workers."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise, repeat
from operator import getitem
from typing import Any, NamedTuple, cast

import numpy as np

from ..core.graph.interface import Graph
from ..core.graph.local import LocalGraph
from ..core.graph.reader import Arguments, Reader, Spans
from ..core.graph.rows import Rows
from ..core.partition import Partition, total_volume
from ..core.runtime.dtypes import Ids, distinct
from ..core.runtime.native.registry import Shared
from .blocks import RowBlock, join_blocks
from .broadcast import Broadcast
from .cluster import Cluster, Handle, Opaque, task
from .shuffle import block_bounds, shuffle_arcs
from .sweeps import lower_slack_on_workers, sweep_wave_on_workers
from .tasks import Items, contract_block, excerpt_block, restrict_block, scan_block, scatter_block
from .workspace import Workspace, WorkspacePool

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
    def _pool_here(self) -> WorkspacePool:
        return WorkspacePool(self.volume)

    @cached_property
    def pool(self) -> Handle:
        return self.placement.cluster.share(WorkspacePool(self.volume))

    def reader(self) -> Reader:
        return cast(Reader, ClusterReader(self))

    def scan(
        self,
        job: Shared,
        nodes: Ids,
        reads: Arguments,
        answers: Arguments,
        given: Arguments = (),
        spans: Spans | None = None,
    ) -> None:
        if spans is None and self.are_few(len(nodes)):
            self._run_here(job, nodes, (*given, *reads, *answers))
            return
        for answer in answers:
            answer[:] = 0
        for places, reply in self._ask(scan_block, job, [nodes, *given], reads, answers, spans):
            for answer, part in zip(answers, reply, strict=True):
                answer[places] += part

    def scatter(
        self,
        job: Shared,
        nodes: Ids,
        reads: Arguments,
        sums: np.ndarray,
        spans: Spans | None = None,
    ) -> None:
        if spans is None and self.are_few(len(nodes)):
            self._run_here(job, nodes, (*reads, sums))
            return
        items = [nodes] if spans is None else [nodes, spans.first, spans.size]
        for _, (places, part) in self._ask(scatter_block, job, items, reads, (sums,), spans):
            sums[places] += part

    def are_few(self, nodes: int) -> bool:
        """Tell whether so many rows take fewer bytes than the node state that a step would send."""
        return nodes * (1 + self.entries // self.n) < self.n

    def owners(self, nodes: Ids) -> np.ndarray:
        """Return for each node the number of the block that has its row."""
        return np.searchsorted(self.bounds, nodes, "right") - 1

    def fetched(self, nodes: Ids) -> AbstractContextManager[tuple[Workspace, Rows]]:
        """Bring the rows of these nodes to this process. There must be some."""
        blocks, places = self._by_block(nodes, None)
        orders = (Opaque(nodes.take(some)) for some in places)
        rows = join_blocks(list(self.placement.cluster.replies(excerpt_block, blocks, orders)))
        return self._pool_here.lend(nodes.take(np.concatenate(places)), rows)

    def _run_here(self, job: Shared, nodes: Ids, arguments: tuple[Any, ...]) -> None:
        if not len(nodes):
            return
        with self.fetched(nodes) as (_, rows):
            self.threads.run(job, len(nodes), self.work(len(nodes)), (rows, nodes, *arguments))

    def _ask(
        self,
        function: Callable[..., Any],
        job: Shared,
        items: Items,
        reads: tuple[Any, ...],
        writes: tuple[np.ndarray, ...],
        spans: Spans | None,
    ) -> Iterator[tuple[np.ndarray, Any]]:
        """Send each block its own items. Yields their places among all, and the block's reply."""
        if not len(items[0]):
            return
        blocks, places = self._by_block(items[0], spans)
        broadcast = self.placement.cluster.share(Broadcast.of(reads, self.volume, job))
        kinds = [array[:0].copy() for array in writes]  # Dask's caches would keep a view's base.
        orders = (
            Opaque(([column.take(some, axis=0) for column in items], kinds)) for some in places
        )
        replies = self.placement.cluster.replies(
            function, blocks, repeat(self.pool), repeat(broadcast), orders
        )
        yield from zip(places, replies, strict=True)

    def _by_block(self, nodes: Ids, spans: Spans | None) -> tuple[list[Handle], list[np.ndarray]]:
        """Return the blocks that hold rows for `nodes`, and for each the places of those nodes."""
        count = len(nodes)
        if spans is None:
            place = np.arange(count)
            rows = nodes
        else:
            place = np.arange(count).repeat(spans.size)
            rows = spans.order.take(spans.places())
        keys = distinct(self.owners(rows) * count + place)
        cuts = keys.searchsorted(np.arange(len(self.bounds)) * count)
        used = np.flatnonzero(np.diff(cuts))
        places = [keys[cuts[b] : cuts[b + 1]] - b * count for b in used]
        return [self.blocks[b] for b in used], places

    def contract(self, partition: Partition) -> Graph:
        cluster = self.placement.cluster
        broadcast = cluster.share(Broadcast(reads=(partition.label,)))
        shares = cluster.keep_each(
            contract_block, self.blocks, repeat(self.pool), repeat(broadcast)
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
        self.run_wave = partial(sweep_wave_on_workers, graph)
        self.run_lowering = partial(lower_slack_on_workers, graph)
        self._graph = graph

    def scan(
        self, job: Shared, nodes: Ids, given: Arguments, reads: Arguments, answers: Arguments
    ) -> None:
        self._graph.scan(job, nodes, reads, answers, given)

    def scan_spans(
        self,
        job: Shared,
        nodes: Ids,
        spans: Spans,
        given: Arguments,
        reads: Arguments,
        answers: Arguments,
    ) -> None:
        self._graph.scan(job, nodes, reads, answers, given, spans)

    def scatter_spans(
        self, job: Shared, nodes: Ids, spans: Spans, reads: Arguments, sums: np.ndarray
    ) -> None:
        self._graph.scatter(job, nodes, reads, sums, spans)


def _count_entries(block: RowBlock) -> int:
    return len(block.weights)
