"""The first pass over a table of edges: check it, and find its ids and their degrees."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from dask.delayed import Delayed

from ..adapters.build import check_size
from ..adapters.codes import joined
from ..adapters.columns import Values, as_column
from ..adapters.doubtful_ids import warn_of_doubtful_ids
from ..adapters.errors import plain
from ..adapters.ids import (
    Ends,
    are_integers,
    number_ids,
    read_ids,
    sorting_order,
)
from ..adapters.weights import read_weights
from ..core.runtime.dtypes import Floats
from ..model.labels import node_list
from .cluster import Cluster, bytes_in, task

FAN_IN = 16  # censuses that one task merges


@dataclass(frozen=True)
class Columns:
    source: Any
    target: Any
    weight: Any


class Edges(NamedTuple):
    """One partition's."""

    source: Ends
    target: Ends
    weights: Floats
    negative: str | None  # the first edge of negative weight


@dataclass
class Census:
    """What a first pass learns of some partitions."""

    ids: Values
    degrees: np.ndarray
    peak: float = 0.0
    negative: str | None = None
    error: Exception | None = None  # carried, so that the table's first one is the one raised

    def __sizeof__(self) -> int:
        return bytes_in((self.ids, self.degrees))


def take_census(cluster: Cluster, parts: list[Delayed], columns: Columns) -> Census:
    counts = [task(_count, part, columns, number) for number, part in enumerate(parts)]
    while len(counts) > 1:
        counts = [task(_merge, counts[a : a + FAN_IN]) for a in range(0, len(counts), FAN_IN)]
    census: Census = next(cluster.fetch(cluster.keep(counts)))
    if census.error is not None:
        raise census.error
    check_size(len(census.ids))
    census.degrees = census.degrees.astype(np.int64)
    if not isinstance(census.ids, list):
        census.ids = census.ids.astype(_wide_type([census.ids]), copy=False)
    elif (order := sorting_order(census.ids)) is not None:
        census.ids, census.degrees = [census.ids[k] for k in order], census.degrees.take(order)
    warn_of_doubtful_ids(census.ids)
    return census


def read_edges(part: pd.DataFrame, columns: Columns, number: int) -> Edges:
    def row(e: int) -> str:
        return f"{plain(part.index[e])!r} of partition {number}"

    def describe(e: int) -> str:
        ids, tail, head = number_ids(source, target)
        return f"edge ({plain(ids[tail[e]])!r}, {plain(ids[head[e]])!r}) at row {row(e)}"

    source, target = (read_ids(part[name], name, row) for name in (columns.source, columns.target))
    values = (
        np.ones(len(part)) if columns.weight is None else as_column(part[columns.weight], "weight")
    )
    return Edges(source, target, *read_weights(values, describe))


def _count(part: pd.DataFrame, columns: Columns, number: int) -> Census:
    try:
        source, target, weights, negative = read_edges(part, columns, number)
        ids, degrees = _ids_and_degrees(source, target)
    except (TypeError, ValueError) as error:
        return Census([], np.zeros(0, np.int64), error=error)
    return Census(ids, _narrow(degrees), float(np.abs(weights).max(initial=0)), negative)


def _ids_and_degrees(source: Ends, target: Ends) -> tuple[Values, np.ndarray]:
    if are_integers(source, target):
        return np.unique(np.r_[source, target], return_counts=True)
    ids, tail, head = number_ids(source, target)
    return node_list(ids), np.bincount(np.r_[tail, head], minlength=len(ids))


def _merge(parts: list[Census]) -> Census:
    filled = [part for part in parts if len(part.ids)] or parts[:1]
    degrees = np.concatenate([part.degrees for part in filled])
    ids: Values
    if all(isinstance(part.ids, np.ndarray) for part in filled):
        ids, degrees = _merge_sorted([np.asarray(part.ids) for part in filled], degrees)
    else:
        ids, places = joined([node_list(part.ids) for part in filled])
        degrees = np.bincount(np.concatenate(places), degrees, len(ids)).astype(np.int64)
    return Census(
        ids,
        _narrow(degrees),
        max(part.peak for part in parts),
        next((part.negative for part in parts if part.negative), None),
        next((part.error for part in parts if part.error), None),
    )


def _merge_sorted(arrays: list[np.ndarray], degrees: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    kinds = {some.dtype for some in arrays}
    ids = np.concatenate(
        arrays, dtype=kinds.pop() if len(kinds) == 1 else _wide_type(arrays), casting="unsafe"
    )
    order = ids.argsort(kind="stable")  # this kind merges sorted runs
    ids = ids.take(order)
    firsts = np.flatnonzero(np.r_[True, ids[1:] != ids[:-1]])
    return ids.take(firsts), np.add.reduceat(degrees.take(order), firsts, dtype=np.int64)


def _wide_type(arrays: list[np.ndarray]) -> type:
    """Unsigned ids that need all 64 bits would be rounded beside signed ones."""
    return np.uint64 if max(int(some[-1]) for some in arrays) >= 2**63 else np.int64


def _narrow(degrees: np.ndarray) -> np.ndarray:
    """In the fewest bytes, since a census travels."""
    return degrees.astype(np.min_scalar_type(degrees.max(initial=0)))
