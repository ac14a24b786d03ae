"""Number the ids in two columns of edge ends."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ..core.graph.building.numbering import factorise
from ..core.runtime.dtypes import Id, every, for_kernels
from ..model.labels import Nodes
from .build import check_size
from .codes import Coded, as_ids_column, encode, joined, nulls_of

Ends = np.ndarray | Coded
DENSE = 8  # integers up to this many times the rows get a plain table


def read_ids(values: Any, name: str, row_name: Callable[[int], object] = int) -> Ends:
    column = as_ids_column(values, name)
    if isinstance(column, Coded) and (nulls := nulls_of(column)).any():
        code = column.codes[row := int(nulls.argmax())]
        value = None if code < 0 else column.distinct[code]
        raise ValueError(
            f"the {name} id in row {row_name(row)} is missing ({value!r}); "
            "fill it in or drop the row"
        )
    return column


def length_of(ends: Ends) -> int:
    return len(ends.codes if isinstance(ends, Coded) else ends)


def are_integers(source: Ends, target: Ends) -> bool:
    """Whether there are ids, and one integer type holds them all. None holds int64 and uint64."""
    if isinstance(source, Coded) or isinstance(target, Coded):
        return False
    return len(source) > 0 and np.result_type(source, target).kind != "f"


def number_ids(source: Ends, target: Ends) -> tuple[Nodes, np.ndarray, np.ndarray]:
    """The distinct ids, sorted if they can be, and both columns as places among them."""
    if are_integers(source, target):
        return _number_integers(np.asarray(source), np.asarray(target))
    return _number_coded(*(e if isinstance(e, Coded) else encode(e, "") for e in (source, target)))


def _number_integers(
    source: np.ndarray, target: np.ndarray
) -> tuple[Nodes, np.ndarray, np.ndarray]:
    low, high = min(source.min(), target.min()), int(max(source.max(), target.max()))
    if low < 0 or high > DENSE * len(source):
        wide = np.int64 if low < 0 else np.uint64
        columns = [
            e if e.dtype in (np.int64, np.uint64) else e.astype(wide) for e in (source, target)
        ]
        distinct, (source, target) = factorise([for_kernels(e).view(np.uint64) for e in columns])
        check_size(len(distinct))
        order, place = distinct.view(wide).argsort(), np.empty(len(distinct), Id)
        place[order] = every(len(distinct))
        return distinct.view(wide).take(order), place[source], place[target]
    occurs = np.zeros(high + 1, np.bool_)
    occurs[source] = occurs[target] = True
    nodes = np.flatnonzero(occurs)
    check_size(len(nodes))
    if len(nodes) == len(occurs):
        return range(len(nodes)), source, target
    place = occurs.cumsum(dtype=Id) - Id(1)
    return nodes, place[source], place[target]


def _number_coded(source: Coded, target: Coded) -> tuple[Nodes, np.ndarray, np.ndarray]:
    """Works on the distinct values, which are few beside the rows."""
    values, (first, second) = joined([source.distinct, target.distinct])
    used = np.zeros(len(values), np.bool_)
    for own, column in ((first, source), (second, target)):
        occurs = np.zeros(len(own), np.bool_)
        occurs[column.codes] = True
        used[own[occurs]] = True
    kept = np.flatnonzero(used)
    nodes = values if used.all() else [values[k] for k in kept]
    order = sorting_order(nodes)
    if order is None:  # in order of appearance
        rows = np.stack([first.take(source.codes), second.take(target.codes)], axis=1)
        order = np.unique(rows, return_index=True)[1].argsort()
    place = np.empty(len(values), Id)
    place[kept.take(order)] = every(len(nodes))
    nodes = np.fromiter(nodes, object, len(nodes)).take(order).tolist()
    return nodes, place.take(first)[source.codes], place.take(second)[target.codes]


def sorting_order(nodes: list[Any]) -> np.ndarray | None:
    """None if the ids cannot be compared."""
    if "pyarrow" in sys.modules and len(nodes) > 1000 and set(map(type, nodes)) == {str}:
        import pyarrow as pa
        import pyarrow.compute as pc

        with suppress(UnicodeError):  # UTF-8 sorts as Python does, and several times as fast
            return pc.sort_indices(pa.array(nodes, pa.large_string())).to_numpy().astype(np.int64)
    try:
        return np.array(sorted(range(len(nodes)), key=nodes.__getitem__), np.int64)
    except TypeError:
        return None


def number_side(ends: Ends) -> tuple[Nodes, np.ndarray]:
    """The same for one column."""
    return number_ids(ends, ends)[:2]
