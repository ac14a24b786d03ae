"""A graph in this process's memory, scanned by threads."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..partition import Partition
from ..runtime.dtypes import Ids, Volumes
from ..runtime.native.registry import Shared
from ..runtime.threads.pool import Threads
from .contraction import contract_rows, restrict_rows
from .interface import Graph, Spans
from .rows import Rows, copied, count_entries
from .sweeps.series import sweep_on
from .sweeps.state import Moving, Progress, Rules


@dataclass(eq=False, repr=False)
class LocalGraph(Graph):
    rows: Rows

    def sweep(self, moving: Moving, rules: Rules) -> Progress:
        work = self.work(int(moving.active.size[0]))
        team = self.threads.team(work)
        progress = Progress(rules.mode, inside=abs(self.inner))
        return Progress(
            *sweep_on(team, self.rows, moving, rules, progress, self.inner, self.row_work)
        )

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
        assert len(partition.label) == self.n
        coarse = contract_rows(self, self.rows, partition)
        return LocalGraph(
            volume=coarse.volume,
            inner=self.inner + coarse.inner,
            signed=self.signed,
            entries=coarse.entries,
            threads=self.threads,
            rows=coarse.rows,
            attracts=self.attracts,
            limits=self.limits.contracted(*partition),
            layers=self.layers.contracted(*partition),
        )

    def restrict(self, partition: Partition) -> "LocalGraph":
        rows = restrict_rows(self, self.rows, partition)
        return replace(self, entries=count_entries(rows), rows=rows)

    def copies(self, count: int) -> "LocalGraph":
        """Put so many copies side by side, for one thread."""
        assert not self.is_limited and not self.layered
        return LocalGraph(
            volume=np.concatenate([self.volume] * count),
            inner=self.inner * count,
            signed=self.signed,
            entries=self.entries * count,
            threads=Threads(count=1, n=self.n * count),
            rows=copied(self.rows, count),
            attracts=self.attracts,
        )


def bare_graph(rows: Rows, volume: Volumes, threads: Threads, entries: int = 0) -> LocalGraph:
    """Wrap rows for a single step that needs neither their loops nor their signs."""
    return LocalGraph(
        volume=volume, inner=0.0, signed=False, entries=entries, threads=threads, rows=rows
    )
