"""Read a graph's rows where they are, on Dask's workers, or fetch a few of them."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np

from ..core.graph.reader import Arguments, Spans
from ..core.graph.rows import Rows
from ..runtime.dtypes import Ids, Volumes, distinct
from ..runtime.native.registry import Shared
from ..runtime.threads.pool import Threads
from .broadcast import Broadcast
from .cluster import Cluster, Handle, Opaque
from .row_blocks import join_blocks
from .tasks import Items, excerpt_block, scan_block, scatter_block
from .worker_arrays import Workspace, WorkspacePool


@dataclass(eq=False, repr=False, kw_only=True)
class RemoteRows:
    cluster: Cluster
    blocks: list[Handle]
    bounds: list[int]  # Block b has the rows `bounds[b]:bounds[b + 1]`.
    volume: Volumes
    entries: int
    row_work: int
    threads: Threads  # of this process

    @cached_property
    def _pool_here(self) -> WorkspacePool:
        return WorkspacePool(self.volume)

    @cached_property
    def pool(self) -> Handle:
        return self.cluster.share(WorkspacePool(self.volume))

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
        n = len(self.volume)
        return nodes * (1 + self.entries // n) < n

    def owners(self, nodes: Ids) -> np.ndarray:
        """Return for each node the number of the block that has its row."""
        return np.searchsorted(self.bounds, nodes, "right") - 1

    def fetched(self, nodes: Ids) -> AbstractContextManager[tuple[Workspace, Rows]]:
        """Bring the rows of these nodes to this process. There must be some."""
        blocks, places = self._by_block(nodes, None)
        orders = (Opaque(nodes.take(some)) for some in places)
        rows = join_blocks(list(self.cluster.replies(excerpt_block, blocks, orders)))
        return self._pool_here.lend(nodes.take(np.concatenate(places)), rows)

    def _run_here(self, job: Shared, nodes: Ids, arguments: tuple[Any, ...]) -> None:
        if not len(nodes):
            return
        with self.fetched(nodes) as (_, rows):
            self.threads.run(job, len(nodes), len(nodes) * self.row_work, (rows, nodes, *arguments))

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
        broadcast = self.cluster.share(Broadcast.of(reads, self.volume, job))
        kinds = [array[:0].copy() for array in writes]  # Dask's caches would keep a view's base.
        orders = (
            Opaque(([column.take(some, axis=0) for column in items], kinds)) for some in places
        )
        replies = self.cluster.replies(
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
        codes = distinct(self.owners(rows) * count + place)
        cuts = codes.searchsorted(np.arange(len(self.bounds)) * count)
        used = np.flatnonzero(np.diff(cuts))
        places = [codes[cuts[b] : cuts[b + 1]] - b * count for b in used]
        return [self.blocks[b] for b in used], places
