"""What a worker does with one block. The kernels are the core's.

A task's cost follows its block. Whatever is as long as the node list belongs to a `Workshop` or a
`Step`, of which a worker has one copy for all of its tasks.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple

import numpy as np

from ..core.communities import Communities
from ..core.graph.contraction import Members, contract_members
from ..core.graph.local import LocalGraph
from ..core.graph.rows import Rows
from ..core.graph.sweeps.state import ActiveSet
from ..core.partition import Partition, group
from ..core.runtime.dtypes import Floats, Id, Ids, Offset, Offsets, Volumes, for_kernels, runs
from ..core.runtime.kernels import Shared
from ..core.runtime.threads import Threads
from .blocks import Block
from .cluster import Parcel, bytes_in
from .shuffle import Arcs

Items = list[np.ndarray]  # the nodes of a scan, and what is given for each
NO_JOB = Shared("")


class Bench(NamedTuple):
    """One thread's arrays by node. Rows and sums are zero between tasks."""

    start: Offsets
    stop: Offsets
    sums: Floats
    active: ActiveSet
    threads: Threads


class Workshop:
    """What stays with a worker for as long as a graph does."""

    def __init__(self, volume: Volumes) -> None:
        self.volume = for_kernels(volume)
        self._idle: list[Bench] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return Workshop, (self.volume,)

    def __sizeof__(self) -> int:
        return bytes_in(self.volume)

    @contextmanager
    def bench(self, places: slice | Ids, rows: Rows) -> Iterator[tuple[Bench, Rows]]:
        """`rows` as those at `places` of a whole graph, whose other rows are empty."""
        try:
            bench = self._idle.pop()
        except IndexError:
            n = len(self.volume)
            start, stop = np.zeros((2, n), Offset)
            bench = Bench(start, stop, np.zeros(n), ActiveSet.allocate(n), Threads(1, n))
        bench.start[places], bench.stop[places] = rows.start, rows.stop
        yield bench, rows._replace(start=bench.start, stop=bench.stop)
        bench.start[places] = bench.stop[places] = 0
        self._idle.append(bench)

    def bench_for(self, block: Block) -> AbstractContextManager[tuple[Bench, Rows]]:
        edges = for_kernels(block.neighbours), for_kernels(block.weights)
        rows = Rows.of(block.indptr[:-1], block.indptr[1:], *edges)
        return self.bench(slice(block.first, block.stop), rows)


class Step:
    """What all tasks of one step read. In `reads`, None stands for the volumes."""

    def __init__(self, reads: tuple[Any, ...], job: Shared = NO_JOB) -> None:
        self.reads = _each_array(
            lambda array: array if array is None else for_kernels(array), reads
        )
        self.job = job

    def __reduce__(self) -> tuple[Any, ...]:
        packed = tuple(
            value._replace(totals=_TotalsInUse(value))  # type: ignore[arg-type]
            if isinstance(value, Communities)
            else value
            for value in self.reads
        )
        return Step, (packed, self.job)

    def __sizeof__(self) -> int:
        return bytes_in(self.reads)

    @classmethod
    def of(cls, reads: tuple[Any, ...], volume: Volumes, job: Shared = NO_JOB) -> "Step":
        used = tuple(
            value._replace(totals=value.totals[: value.k[0]])
            if isinstance(value, Communities)
            else value
            for value in reads
        )
        return cls(_each_array(lambda array: None if array is volume else array, used), job)

    def reads_in(self, shop: Workshop) -> Any:
        return _each_array(lambda array: shop.volume if array is None else array, self.reads)

    def run(
        self, shop: Workshop, bench: Bench, rows: Rows, items: Items, writes: list[np.ndarray]
    ) -> None:
        reads = self.reads_in(shop)
        bench.threads.run(
            self.job, len(items[0]), 0, (rows, *map(for_kernels, items), *reads, *writes)
        )


class _TotalsInUse:
    """Unpickles as the totals. Most labels soon have no nodes, and their rows do not travel."""

    def __init__(self, state: Communities) -> None:
        self.state = state

    def __reduce__(self) -> tuple[Any, ...]:
        used = np.zeros(len(self.state.totals), np.bool_)
        used[self.state.label] = True
        rows = self.state.totals.compress(used, axis=0)
        return _unpacked_totals, (len(used), np.packbits(used), rows)


def _unpacked_totals(k: int, used: np.ndarray, rows: np.ndarray) -> Volumes:
    totals = np.zeros((k, rows.shape[1]))
    totals[np.flatnonzero(np.unpackbits(used))] = rows
    return totals


def _each_array(change: Callable[[Any], Any], value: Any) -> Any:
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(_each_array(change, part) for part in value)
    return change(value) if value is None or isinstance(value, np.ndarray) else value


def scan_block(block: Block, shop: Workshop, step: Step, order: Parcel) -> list[np.ndarray]:
    """The answers for this block's items. `order` has those, and an empty one of each answer."""
    items, kinds = order.content
    answers = [np.zeros((len(items[0]), *kind.shape[1:]), kind.dtype) for kind in kinds]
    with shop.bench_for(block) as (bench, rows):
        step.run(shop, bench, rows, items, answers)
    return answers


def scatter_block(
    block: Block, shop: Workshop, step: Step, order: Parcel
) -> tuple[Ids, np.ndarray]:
    """The places that the job added to, and the sums there."""
    (nodes, *span), (kind,) = order.content
    places = runs(*span) if span else block.excerpt(nodes).neighbours
    with shop.bench_for(block) as (bench, rows):
        sums = bench.sums.view(kind.dtype)
        step.run(shop, bench, rows, [nodes], [sums])
        places = np.unique(places[sums.take(places) != 0]).astype(Id)
        found, sums[places] = sums.take(places), 0
    return places, found


def excerpt_block(block: Block, order: Parcel) -> Block:
    return block.excerpt(order.content)


def contract_block(block: Block, shop: Workshop, step: Step) -> tuple[Arcs, tuple[Ids, Ids, float]]:
    """This block's share of the contracted graph, with its rows, lengths and inner weight."""
    (label,) = step.reads
    communities, place = np.unique(label[block.first : block.stop], return_inverse=True)
    nodes, bounds = group(Partition(place.astype(Id), len(communities)))
    room = np.r_[0, block.degrees.take(nodes).cumsum()].astype(Offset).take(bounds)
    members = Members(label, nodes + Id(block.first), bounds, room)
    with shop.bench_for(block) as (bench, rows):
        graph = LocalGraph(shop.volume, 0.0, False, len(block.weights), bench.threads, rows)
        coarse, _, inner, _ = contract_members(graph, rows, members)
    lengths, used = (coarse.stop - coarse.start).astype(Id), int(coarse.stop[-1])
    row, column = communities.repeat(lengths), coarse.neighbours[:used]
    arcs = (row.astype(np.int32), column.astype(np.int32), coarse.weights[:used].copy())
    return arcs, (communities, lengths, inner)


def restrict_block(block: Block, step: Step) -> Block:
    (label,) = step.reads
    inside = label.take(block.neighbours) == label[block.first : block.stop].repeat(block.degrees)
    indptr = np.r_[0, inside.cumsum()].astype(Offset).take(block.indptr.astype(np.int64))
    return Block(block.first, indptr, block.neighbours[inside], block.weights[inside])
