"""How a step reads edges, whether it runs as machine code or drives Dask's workers from Python."""

# Kernels cannot unpack one tuple into another.
# ruff: noqa: RUF005

from typing import Any, NamedTuple

import numpy as np

from ...runtime.dtypes import Ids, joined_ranges
from ...runtime.native.kernels import dispatched
from ...runtime.native.machine import job_of
from ...runtime.native.registry import Shared
from ...runtime.threads.team import CHUNK_WORK, Team, share, share_by_size
from .rows import Rows

Arguments = tuple[Any, ...]


class Reader(NamedTuple):
    """This reads the rows of a local graph. Dask has a stand-in, with methods in place of rows."""

    team: Team
    rows: Rows
    row_work: int
    inner: float  # the weight inside single nodes


class Spans(NamedTuple):
    """The k-th node of a scan reads the rows `order[first[k]:first[k] + size[k]]`."""

    order: Ids
    first: Ids
    size: Ids

    def places(self) -> np.ndarray:
        """Return the places in `order`, one span after another."""
        return joined_ranges(self.first, self.size)


@dispatched
def scan(
    reader: Reader, job: Shared, nodes: Ids, given: Arguments, reads: Arguments, answers: Arguments
) -> None:
    """Run `job(chunk, rows, nodes, *given, *reads, *answers)` for all `nodes`.

    `given` and `answers` have an entry for each of `nodes`. The job reads just each node's own row.
    """
    arguments = (reader.rows, nodes) + given + reads + answers
    share(reader.team, job_of(job, arguments), len(nodes), len(nodes) * reader.row_work)


@dispatched
def scan_spans(
    reader: Reader,
    job: Shared,
    nodes: Ids,
    spans: Spans,
    given: Arguments,
    reads: Arguments,
    answers: Arguments,
) -> None:
    """Do as `scan` does, with a job that reads the rows in each node's span.

    An empty row must add nothing, so that blocks of rows can be scanned apart and added up.
    """
    arguments = (reader.rows, nodes) + given + reads + answers
    share_by_size(reader.team, job_of(job, arguments), spans.size, reader.row_work, CHUNK_WORK)


@dispatched
def scatter_spans(
    reader: Reader, job: Shared, nodes: Ids, spans: Spans, reads: Arguments, sums: np.ndarray
) -> None:
    """Do as `scan_spans` does, with a job that adds to `sums` at the places of the spans."""
    scan_spans(reader, job, nodes, spans, (), reads, (sums,))
