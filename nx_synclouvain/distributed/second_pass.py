"""The second pass over a table of edges, which turns it into blocks of rows."""

from functools import cached_property
from itertools import pairwise, repeat
from operator import getitem
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from dask.delayed import Delayed

from ..inputs.columns import Values
from ..inputs.numbering import DENSE, Ends, are_integers, number_ids
from ..inputs.spelling import clean
from ..inputs.tidying import scaled
from ..model.labels import Nodes, node_list
from ..null_model import Strengths
from ..runtime.dtypes import Floats
from .cluster import Cluster, Handle, task
from .first_pass import ColumnNames, IdCounts, read_edges
from .row_blocks import RowBlock
from .shuffle import ArcColumns, block_bounds, shuffle_arcs


class IdIndex:
    """This finds the number of each id, or -1 for a stranger. Each worker builds its index once."""

    def __init__(self, ids: Values, exact_ids: bool = True) -> None:
        self._ids = ids
        self._exact_ids = exact_ids

    def __reduce__(self) -> tuple[Any, ...]:
        return IdIndex, (self._ids, self._exact_ids)

    def number(self, source: Ends, target: Ends) -> list[np.ndarray]:
        """Number the two columns of a partition."""
        ends = source, target
        table = self._table if are_integers(*ends) else None
        if table is not None:
            return [table.take(np.asarray(e, np.int64).clip(-1, len(table) - 1)) for e in ends]
        ids, *codes = number_ids(*ends)
        if isinstance(ids, list) and not self._exact_ids:
            ids = [*map(clean, ids)]
        places = self._find(ids)
        return [places[column] for column in codes]

    @cached_property
    def _table(self) -> np.ndarray | None:
        """Make a table by id, for integers with few gaps.

        Its last entry stands for all ids outside.
        """
        if isinstance(self._ids, list):
            return None
        low = int(self._ids[0])
        high = int(self._ids[-1])
        if low < 0 or high > DENSE * len(self._ids):
            return None
        table = np.full(high + 2, -1, np.int32)
        table[self._ids] = np.arange(len(self._ids))
        return table

    @cached_property
    def _index(self) -> dict[Any, int]:
        ids = node_list(self._ids)
        return dict(zip(ids if self._exact_ids else map(clean, ids), range(len(ids)), strict=True))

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


def load_blocks(
    cluster: Cluster,
    parts: list[Delayed],
    columns: ColumnNames,
    counts: IdCounts,
    directed: bool,
    block_edges: int,
) -> Loaded:
    """Shuffle the input, once. Each edge goes to the blocks of both its ends."""
    peak = counts.peak or 1.0
    n = len(counts.ids)
    bounds = block_bounds(counts.degrees, block_edges)
    sent = cluster.share(IdIndex(counts.ids, columns.exact_ids))
    tables = [task(_both_arcs, part, columns, sent, peak, directed) for part in parts]
    built = cluster.keep(
        [
            task(_build, table, first, stop, n, directed)
            for table, (first, stop) in zip(
                shuffle_arcs(tables, bounds, int(counts.degrees.sum())),
                pairwise(bounds),
                strict=True,
            )
        ]
    )
    out_in, loops, totals = zip(*cluster.replies(getitem, built, repeat(1)), strict=True)
    strengths = Strengths(
        out_in=np.concatenate(out_in),
        loops=sum(loops),
        total=sum(totals),
        peak=peak,
        negative=counts.negative,
    )
    return Loaded(cluster.keep_each(getitem, built, repeat(0)), bounds, strengths)


def _both_arcs(
    part: pd.DataFrame,
    columns: ColumnNames,
    index: IdIndex,
    peak: float,
    directed: bool,
) -> ArcColumns:
    """Return the entries of (W + Wᵀ) / (2·peak), as a local graph has them."""
    edges = read_edges(part, columns, 0)
    source, target = index.number(edges.source, edges.target)
    if min(source.min(initial=0), target.min(initial=0)) < 0:
        raise ValueError("the table of edges changed between two reads; persist or store it first")
    weights = np.tile(scaled(edges.weights, peak) / (2 if directed else 1), 2)
    forward = np.arange(len(weights)) < len(source)
    return np.r_[source, target], np.r_[target, source], weights, forward


def _build(
    arcs: ArcColumns, first: int, stop: int, n: int, directed: bool
) -> tuple[RowBlock, tuple[Floats, float, float]]:
    row, column, weight, forward = arcs
    sides = np.bincount(2 * (row - np.int64(first)) + ~forward, weight, 2 * (stop - first))
    out_in = sides.reshape(-1, 2).astype(np.float64)
    if not directed:
        out_in[:] = out_in.mean(axis=1, keepdims=True)
    loops = float(weight[row == column].sum()) / 2
    return RowBlock.from_arcs(arcs, first, stop, n), (
        out_in,
        loops,
        float(np.abs(weight).sum()) / 2,
    )
