"""A graph in this process's memory, scanned by threads."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...runtime.dtypes import Ids, Volumes
from ...runtime.native.registry import Shared
from ...runtime.threads.pool import Threads
from ..partition import Partition
from .contraction import contract_rows, restrict_rows
from .interface import Graph
from .reader import Reader
from .rows import Rows, count_entries


@dataclass(eq=False, repr=False)
class LocalGraph(Graph):
    rows: Rows

    def reader(self) -> Reader:
        return Reader(
            self.threads.team(self.n * self.row_work), self.rows, self.row_work, self.inner
        )

    def scan(
        self, job: Shared, nodes: Ids, reads: tuple[Any, ...], answers: tuple[np.ndarray, ...]
    ) -> None:
        arguments = (self.rows, nodes, *reads, *answers)
        self.threads.run(job, len(nodes), self.work(len(nodes)), arguments)

    def scatter(self, job: Shared, nodes: Ids, reads: tuple[Any, ...], sums: np.ndarray) -> None:
        self.scan(job, nodes, reads, (sums,))

    def contract(self, partition: Partition) -> "LocalGraph":
        assert len(partition.label) == self.n
        coarse = contract_rows(self, partition)
        return LocalGraph(
            volume=coarse.volume,
            inner=self.inner + coarse.inner,
            signed=self.signed,
            entries=coarse.entries,
            threads=self.threads,
            rows=coarse.rows,
            signed_null_model=self.signed_null_model,
            limits=self.limits.contracted(*partition),
            layers=self.layers.contracted(*partition),
        )

    def restrict(self, partition: Partition) -> "LocalGraph":
        rows = restrict_rows(self.reader(), partition)
        return replace(self, entries=count_entries(rows), rows=rows)


def bare_graph(rows: Rows, volume: Volumes, threads: Threads, entries: int = 0) -> LocalGraph:
    """Wrap rows for a single step that needs neither their loops nor their signs."""
    return LocalGraph(
        volume=volume, inner=0.0, signed=False, entries=entries, threads=threads, rows=rows
    )
