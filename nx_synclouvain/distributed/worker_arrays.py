"""The arrays by node that a worker keeps for its tasks, so that no task has to allocate them."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple

import numpy as np

from ..core.graph.rows import Rows
from ..core.graph.sweeps.state import ActiveSet
from ..runtime.dtypes import Floats, Ids, Offset, Offsets, Volumes, for_kernels
from ..runtime.threads.pool import Threads
from .cluster import bytes_in
from .row_blocks import RowBlock


class Workspace(NamedTuple):
    """One thread uses these at a time. The bounds of the rows and the sums are zero in between."""

    start: Offsets
    stop: Offsets
    sums: Floats
    active: ActiveSet
    threads: Threads

    @classmethod
    def allocate(cls, n: int) -> "Workspace":
        return cls(
            start=np.zeros(n, Offset),
            stop=np.zeros(n, Offset),
            sums=np.zeros(n),
            active=ActiveSet.allocate(n),
            threads=Threads(count=1, n=n),
        )


class WorkspacePool:
    """A worker keeps this, with the graph's volumes, for as long as it keeps the graph."""

    def __init__(self, volume: Volumes) -> None:
        self.volume = for_kernels(volume)
        self._idle: list[Workspace] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return WorkspacePool, (self.volume,)

    def __sizeof__(self) -> int:
        return bytes_in(self.volume)

    @contextmanager
    def lend(self, nodes: slice | Ids, rows: Rows) -> Iterator[tuple[Workspace, Rows]]:
        """Lend a workspace, with a whole graph's rows in which only `nodes` have entries."""
        try:
            workspace = self._idle.pop()
        except IndexError:
            workspace = Workspace.allocate(len(self.volume))
        workspace.start[nodes] = rows.start
        workspace.stop[nodes] = rows.stop
        yield workspace, rows._replace(start=workspace.start, stop=workspace.stop)
        # After an error the workspace may not be clean, and so it is not taken back.
        workspace.start[nodes] = 0
        workspace.stop[nodes] = 0
        self._idle.append(workspace)

    def lend_for(self, block: RowBlock) -> AbstractContextManager[tuple[Workspace, Rows]]:
        rows = Rows.of(
            start=block.indptr[:-1],
            stop=block.indptr[1:],
            neighbours=for_kernels(block.neighbours),
            weights=for_kernels(block.weights),
        )
        return self.lend(slice(block.first, block.stop), rows)
