"""A graph in this process's memory, scanned by threads."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..partition import Partition
from ..runtime.dtypes import Ids
from ..runtime.kernels import Shared
from .contraction import contract_rows, restrict_rows
from .interface import Graph, Spans
from .rows import Rows, count_entries


@dataclass(eq=False, repr=False)
class LocalGraph(Graph):
    rows: Rows

    def scan(
        self,
        job: Shared,
        nodes: Ids,
        reads: tuple[Any, ...],
        answers: tuple[np.ndarray, ...],
        *,
        given: tuple[np.ndarray, ...] = (),
        spans: Spans | None = None,
    ) -> None:
        ends = None if spans is None else spans.size.cumsum()
        self.spread(job, len(nodes), (nodes, *given, *reads, *answers), ends)

    def scatter(
        self,
        job: Shared,
        nodes: Ids,
        reads: tuple[Any, ...],
        sums: np.ndarray,
        spans: Spans | None = None,
    ) -> None:
        self.scan(job, nodes, reads, (sums,), spans=spans)

    def spread(
        self, job: Shared, items: int, arguments: tuple[Any, ...], ends: np.ndarray | None = None
    ) -> None:
        """Run `job(chunk, rows, *arguments)`, which may change its own items' part of anything.

        `ends` sums the rows that the items read, if that is not one each.
        """
        rows = items if ends is None or not items else int(ends[-1])
        self.threads.run(job, items, rows * self.row_work, (self.rows, *arguments), ends)

    def contract(self, partition: Partition) -> "LocalGraph":
        rows, volume, inner = contract_rows(self, self.rows, partition)
        return replace(
            self,
            volume=volume,
            inner=self.inner + inner,
            entries=count_entries(rows),
            rows=rows,
            limits=self.limits.contracted(*partition),
            layers=self.layers.contracted(*partition),
        )

    def restrict(self, partition: Partition) -> "LocalGraph":
        rows = restrict_rows(self, self.rows, partition)
        return replace(self, entries=count_entries(rows), rows=rows)
