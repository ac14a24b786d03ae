"""The second pass over a table of edges, which turns it into blocks of rows."""

from functools import cached_property
from itertools import pairwise, repeat
from operator import getitem
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from dask.delayed import Delayed

from ..core.graph.building.tidy import scaled
from ..core.runtime.dtypes import Floats
from ..inputs.columns import Values
from ..inputs.spelling import clean
from ..model.labels import Nodes, node_list
from ..model.numbering import DENSE, Ends, are_integers, number_ids
from ..null_model import Strengths
from .blocks import Block
from .census import Census, Columns, read_edges
from .cluster import Cluster, Handle, task
from .shuffle import Arcs, block_bounds, shuffle


class Directory:
    """Finds the numbers of ids, and -1 for a stranger. Each worker builds its index once."""

    def __init__(self, ids: Values, exact_ids: bool = True) -> None:
        self._ids = ids
        self._exact_ids = exact_ids

    def __reduce__(self) -> tuple[Any, ...]:
        return Directory, (self._ids, self._exact_ids)

    def number(self, source: Ends, target: Ends) -> list[np.ndarray]:
        """The two columns of a partition."""
        ends = source, target
        if are_integers(*ends) and (table := self._table) is not None:
            return [table.take(np.asarray(e, np.int64).clip(-1, len(table) - 1)) for e in ends]
        ids, *codes = number_ids(*ends)
        if isinstance(ids, list) and not self._exact_ids:
            ids = [*map(clean, ids)]
        places = self._find(ids)
        return [places[column] for column in codes]

    @cached_property
    def _table(self) -> np.ndarray | None:
        """By id, for integers with few gaps. Its last entry stands for all ids outside."""
        if isinstance(self._ids, list):
            return None
        low, high = int(self._ids[0]), int(self._ids[-1])
        if low < 0 or high > DENSE * len(self._ids):
            return None
        table = np.full(high + 2, -1, np.int32)
        table[self._ids] = np.arange(len(self._ids))
        return table

    @cached_property
    def _index(self) -> dict[Any, int]:
        return dict(zip(node_list(self._ids), range(len(self._ids)), strict=True))

    def _find(self, ids: Nodes) -> np.ndarray:
        if isinstance(self._ids, list) or isinstance(ids, list):
            return np.fromiter(map(self._index.get, node_list(ids), repeat(-1)), np.int32, len(ids))
        wanted = np.asarray(ids).astype(self._ids.dtype)
        places = self._ids.searchsorted(wanted).clip(max=len(self._ids) - 1)
        return np.where(self._ids.take(places) == wanted, places, -1).astype(np.int32)


class Loaded(NamedTuple):
    blocks: list[Handle]
    bounds: list[int]
    strengths: Strengths


def load(
    cluster: Cluster,
    parts: list[Delayed],
    columns: Columns,
    census: Census,
    directed: bool,
    block_edges: int,
) -> Loaded:
    """The one shuffle of the input: each edge goes to the blocks of both its ends."""
    peak, n, bounds = census.peak or 1.0, len(census.ids), block_bounds(census.degrees, block_edges)
    sent = cluster.share(Directory(census.ids, columns.exact_ids))
    tables = [task(_both_arcs, part, columns, sent, peak, directed) for part in parts]
    built = cluster.keep(
        [
            task(_build, table, first, stop, n, directed)
            for table, (first, stop) in zip(
                shuffle(tables, bounds, int(census.degrees.sum())), pairwise(bounds), strict=True
            )
        ]
    )
    out_in, loops, totals = zip(*cluster.replies(getitem, built, repeat(1)), strict=True)
    strengths = Strengths(np.concatenate(out_in), sum(loops), sum(totals), peak, census.negative)
    return Loaded(cluster.keep_each(getitem, built, repeat(0)), bounds, strengths)


def _both_arcs(
    part: pd.DataFrame,
    columns: Columns,
    directory: Directory,
    peak: float,
    directed: bool,
) -> Arcs:
    """The entries of (W + Wᵀ) / (2·peak), as for a local graph."""
    edges = read_edges(part, columns, 0)
    source, target = directory.number(edges.source, edges.target)
    if min(source.min(initial=0), target.min(initial=0)) < 0:
        raise ValueError("the table of edges changed between two reads; persist or store it first")
    weights = np.tile(scaled(edges.weights, peak) / (2 if directed else 1), 2)
    forward = np.arange(len(weights)) < len(source)
    return np.r_[source, target], np.r_[target, source], weights, forward


def _build(
    arcs: Arcs, first: int, stop: int, n: int, directed: bool
) -> tuple[Block, tuple[Floats, float, float]]:
    row, column, weight, forward = arcs
    sides = np.bincount(2 * (row - np.int64(first)) + ~forward, weight, 2 * (stop - first))
    out_in = sides.reshape(-1, 2).astype(np.float64)
    if not directed:
        out_in[:] = out_in.mean(axis=1, keepdims=True)
    loops = float(weight[row == column].sum()) / 2
    return Block.from_arcs(arcs, first, stop, n), (out_in, loops, float(np.abs(weight).sum()) / 2)
