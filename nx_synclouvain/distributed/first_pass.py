"""The first pass over a table of edges: check it, and find its ids and their degrees."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from dask.delayed import Delayed

from ..inputs.building import first_negative
from ..inputs.columns import Values
from ..inputs.edge_columns import read_edge_columns, refuse_header
from ..inputs.numbering import Ends, are_integers, encode, joined, number_ids, sorting_order
from ..inputs.spelling import unify
from ..model.labels import check_size, node_list, plain
from ..runtime.dtypes import Floats
from .cluster import Cluster, bytes_in, task

FAN_IN = 16  # One task merges so many counts.


@dataclass(frozen=True)
class ColumnNames:
    source: Any
    target: Any
    weight: Any
    exact_ids: bool


class PartEdges(NamedTuple):
    """These are the edges of one partition of the table."""

    source: Ends
    target: Ends
    weights: Floats
    negative: str | None  # the first edge of negative weight


@dataclass
class IdCounts:
    """This is what the first pass learns of some partitions."""

    ids: Values
    degrees: np.ndarray
    # Unless the ids are integers, this tells whether each occurs as a source, and as a target.
    sides: np.ndarray | None = None
    peak: float = 0.0
    negative: str | None = None
    error: Exception | None = None  # It is carried, so that the table's first is the one raised.

    def __sizeof__(self) -> int:
        return bytes_in((self.ids, self.degrees, self.sides))


def count_ids(cluster: Cluster, parts: list[Delayed], columns: ColumnNames) -> IdCounts:
    counts = [task(_count, part, columns, number) for number, part in enumerate(parts)]
    while len(counts) > 1:
        counts = [task(_merge, counts[a : a + FAN_IN]) for a in range(0, len(counts), FAN_IN)]
    total: IdCounts = next(cluster.fetch(cluster.keep(counts)))
    if total.error is not None:
        raise total.error
    check_size(len(total.ids))
    total.degrees = total.degrees.astype(np.int64)
    if not isinstance(total.ids, list):
        total.ids = total.ids.astype(_wide_type([total.ids]), copy=False)
        return total
    if not columns.exact_ids:
        sides = [np.flatnonzero(side) for side in _sides(total).T]
        total.ids, places = encode(unify(total.ids, sides), "")
        total.degrees = np.bincount(places, total.degrees, len(total.ids)).astype(np.int64)
    order = sorting_order(total.ids)
    if order is not None:
        total.ids = [total.ids[k] for k in order]
        total.degrees = total.degrees.take(order)
    return total


def _sides(total: IdCounts) -> np.ndarray:
    return np.ones((len(total.ids), 2), np.bool_) if total.sides is None else total.sides


def read_edges(part: pd.DataFrame, columns: ColumnNames, number: int) -> PartEdges:
    def row(e: int) -> str:
        return f"{plain(part.index[e])!r} of partition {number}"

    weights = None if columns.weight is None else part[columns.weight]
    ends = part[columns.source], part[columns.target]
    edges = read_edge_columns(*ends, weights, columns.exact_ids, row)
    if not columns.exact_ids:
        refuse_header(edges)
    weights = edges.float_weights()
    if weights is None:
        weights = np.ones(edges.length)
    return PartEdges(edges.source, edges.target, weights, first_negative(weights, edges.describe))


def _count(part: pd.DataFrame, columns: ColumnNames, number: int) -> IdCounts:
    try:
        source, target, weights, negative = read_edges(part, columns, number)
        ids, degrees, sides = _ids_and_degrees(source, target)
    except (TypeError, ValueError) as error:
        return IdCounts([], np.zeros(0, np.int64), error=error)
    peak = float(np.abs(weights).max(initial=0))
    return IdCounts(ids, _narrow(degrees), sides, peak=peak, negative=negative)


def _ids_and_degrees(source: Ends, target: Ends) -> tuple[Values, np.ndarray, np.ndarray | None]:
    if are_integers(source, target):
        ids, degrees = np.unique(np.r_[source, target], return_counts=True)
        return ids, degrees, None
    nodes, *ends = number_ids(source, target)
    counts = np.stack([np.bincount(column, minlength=len(nodes)) for column in ends], axis=1)
    return node_list(nodes), counts.sum(axis=1), counts > 0


def _merge(parts: list[IdCounts]) -> IdCounts:
    filled = [part for part in parts if len(part.ids)] or parts[:1]
    degrees = np.concatenate([part.degrees for part in filled])
    ids: Values
    sides = None
    if all(isinstance(part.ids, np.ndarray) for part in filled):
        ids, degrees = _merge_sorted([np.asarray(part.ids) for part in filled], degrees)
    else:
        ids, places = joined([node_list(part.ids) for part in filled])
        degrees = np.bincount(np.concatenate(places), degrees, len(ids)).astype(np.int64)
        sides = np.zeros((len(ids), 2), np.bool_)
        for own, part in zip(places, filled, strict=True):
            sides[own] |= _sides(part)
    return IdCounts(
        ids,
        _narrow(degrees),
        sides,
        peak=max(part.peak for part in parts),
        negative=next((part.negative for part in parts if part.negative), None),
        error=next((part.error for part in parts if part.error), None),
    )


def _merge_sorted(arrays: list[np.ndarray], degrees: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    kinds = {some.dtype for some in arrays}
    ids = np.concatenate(
        arrays, dtype=kinds.pop() if len(kinds) == 1 else _wide_type(arrays), casting="unsafe"
    )
    order = ids.argsort(kind="stable")  # This kind merges sorted runs.
    ids = ids.take(order)
    firsts = np.flatnonzero(np.r_[True, ids[1:] != ids[:-1]])
    return ids.take(firsts), np.add.reduceat(degrees.take(order), firsts, dtype=np.int64)


def _wide_type(arrays: list[np.ndarray]) -> type:
    """Unsigned ids that need all 64 bits would be rounded beside signed ones."""
    return np.uint64 if max(int(some[-1]) for some in arrays) >= 2**63 else np.int64


def _narrow(degrees: np.ndarray) -> np.ndarray:
    """Return the degrees in the fewest bytes, since they travel."""
    return degrees.astype(np.min_scalar_type(degrees.max(initial=0)))
