"""Number ids: from columns of them to their distinct values, and places among those."""

import os
import sys
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np

from ..model.labels import Nodes, check_size, node_list, take
from ..runtime.dtypes import Id, every, for_kernels
from .factorising import factorise
from .text_hashes import hash_texts


class Coded(NamedTuple):
    """A column is its distinct values and a code for each row. Some values may be unused."""

    distinct: list[Any]
    codes: np.ndarray  # -1 for a null


Ends = np.ndarray | Coded  # integers as an array, and anything else as codes
Numbered = tuple[Nodes, np.ndarray, np.ndarray]  # the nodes, and both columns as places among them
Spell = Callable[[list[Any], list[np.ndarray]], list[Any]]  # from ids, and each column's places

DENSE = 8  # Integers up to this many times the rows get a plain table.


def encode(column: np.ndarray | list[Any], name: str) -> Coded:
    if isinstance(column, np.ndarray) and column.dtype.kind in "iufmM":
        distinct, codes = np.unique(column, return_inverse=True)
        return Coded(node_list(distinct), codes)
    code_of: dict[Any, int] = defaultdict(count().__next__)
    values = column.tolist() if isinstance(column, np.ndarray) else column
    rest = iter(values)
    try:
        codes = np.fromiter(map(code_of.__getitem__, rest), np.int32, len(values))
    except TypeError:
        row = len(values) - len(list(rest)) - 1
        raise TypeError(
            f"the {name} id in row {row} must be hashable, but is {values[row]!r}"
        ) from None
    return Coded(list(code_of), codes)


def encode_texts(columns: list[Any]) -> list[Coded] | None:
    """Code lists or arrays of Python's texts under one dictionary.

    Returns None if they hold anything else.
    """
    seed = int.from_bytes(os.urandom(7))  # The codes do not depend on it.
    attempts = (hash_texts(column, seed) for column in columns)
    hashes = [pair for pair in attempts if pair is not None]
    if len(hashes) < len(columns):
        return None
    known, codes = factorise([first for first, _ in hashes])
    distinct = np.empty(len(known), object)
    checks = np.empty(len(known), np.uint64)
    for column, own, (_, second) in zip(columns, codes, hashes, strict=True):
        row_of = np.full(len(known), -1)
        row_of[own] = np.arange(len(own))
        found = np.flatnonzero(row_of >= 0)
        distinct[found] = np.fromiter(take(column, row_of[found]), object, len(found))
        checks[found] = second[row_of[found]]
    if any((checks[own] != second).any() for own, (_, second) in zip(codes, hashes, strict=True)):
        return None  # Two texts share their first hash.
    listed = distinct.tolist()
    return [Coded(listed, own.view(np.int32)) for own in codes]


def recoded(values: list[Any], places: np.ndarray) -> Coded:
    """Return the column that has these places among values which may repeat."""
    distinct, codes = encode(values, "")
    return Coded(distinct, codes.take(places))


def joined(lists: list[list[Any]]) -> tuple[list[Any], list[np.ndarray]]:
    """Return the union of lists of distinct values, and each list as places in it."""
    if lists[0] and lists.count(lists[0]) == len(lists):  # Two columns' categories often are.
        return lists[0], [np.arange(len(lists[0]))] * len(lists)
    values, codes = encode(list(chain.from_iterable(lists)), "")
    if any(isinstance(some[0], np.datetime64 | np.timedelta64) for some in lists if some):
        same = encode([*map(_in_one_unit, values)], "").codes
        values = [values[first] for first in np.unique(same, return_index=True)[1]]
        codes = same.take(codes)
    return values, np.split(codes, np.cumsum([len(some) for some in lists[:-1]], dtype=int))


def _in_one_unit(value: Any) -> Any:
    """Equal times can hash differently: in two of NumPy's units, or as NumPy's and Python's."""
    if type(value).__name__ == "date":
        value = np.datetime64(value)
    if not isinstance(value, np.datetime64 | np.timedelta64):
        return value
    coarse = value.astype(f"{value.dtype.kind}8[us]")
    return coarse.item() if coarse == value else value


def are_integers(source: Ends, target: Ends) -> bool:
    """Tell whether there are ids, and one integer type holds them all.

    No such type holds both int64 and uint64.
    """
    if isinstance(source, Coded) or isinstance(target, Coded):
        return False
    return len(source) > 0 and np.result_type(source, target).kind != "f"


def as_coded(ends: Ends) -> Coded:
    return ends if isinstance(ends, Coded) else encode(ends, "")


def number_ids(source: Ends, target: Ends, spell: Spell | None = None) -> Numbered:
    """Number the distinct ids. They are sorted if they can be, and else in order of appearance.

    `spell` may respell ids that are not integers. Those that it makes equal are one node.
    """
    if are_integers(source, target):
        return _number_integers(np.asarray(source), np.asarray(target))
    return _number_coded(as_coded(source), as_coded(target), spell)


def _number_integers(source: np.ndarray, target: np.ndarray) -> Numbered:
    low = min(source.min(), target.min())
    high = int(max(source.max(), target.max()))
    if low < 0 or high > DENSE * len(source):
        return _number_by_hashing(source, target, wide=np.int64 if low < 0 else np.uint64)
    occurs = np.zeros(high + 1, np.bool_)
    occurs[source] = True
    occurs[target] = True
    nodes = np.flatnonzero(occurs)
    check_size(len(nodes))
    if len(nodes) == len(occurs):
        return nodes, source, target
    place = occurs.cumsum(dtype=Id) - Id(1)
    return nodes, place[source], place[target]


def _number_by_hashing(source: np.ndarray, target: np.ndarray, wide: type) -> Numbered:
    """`wide` is the type of 64 bits that holds all the ids."""

    def as_bits(ends: np.ndarray) -> np.ndarray:
        is_wide = ends.dtype in (np.int64, np.uint64)
        return for_kernels(ends if is_wide else ends.astype(wide)).view(np.uint64)

    bits, (source, target) = factorise([as_bits(source), as_bits(target)])
    check_size(len(bits))
    ids: np.ndarray = bits.view(wide)
    order = ids.argsort()
    place = np.empty(len(ids), Id)
    place[order] = every(len(ids))
    return ids.take(order), place[source], place[target]


def _number_coded(source: Coded, target: Coded, spell: Spell | None) -> Numbered:
    """Work on the distinct values, which are few beside the rows."""
    values, places = joined([source.distinct, target.distinct])
    occurs = np.zeros((2, len(values)), np.bool_)
    for side, column in enumerate((source, target)):
        in_column = np.zeros(len(column.distinct), np.bool_)
        in_column[column.codes] = True
        occurs[side, places[side][in_column]] = True
    used = occurs.any(axis=0)
    nodes = values if used.all() else node_list(take(values, np.flatnonzero(used)))
    node_of = used.cumsum() - 1  # by value
    spelt = spell(nodes, [node_of[side] for side in occurs]) if spell else nodes
    if spelt is not nodes and spelt != nodes:
        nodes, node_of = recoded(spelt, node_of)
    first, second = (node_of.take(own) for own in places)
    order = sorting_order(nodes)
    if order is None:  # They stay in order of appearance.
        rows = np.stack([first.take(source.codes), second.take(target.codes)], axis=1)
        order = np.unique(rows, return_index=True)[1].argsort()
    rank = np.zeros(len(nodes) + 1, Id)  # The last entry serves values that are not used.
    rank[order] = every(len(nodes))
    nodes = np.fromiter(nodes, object, len(nodes)).take(order).tolist()
    return nodes, rank.take(first)[source.codes], rank.take(second)[target.codes]


def sorting_order(nodes: list[Any]) -> np.ndarray | None:
    """Return the order that sorts the ids, or None if they cannot be compared."""
    if "pyarrow" in sys.modules and len(nodes) > 1000 and set(map(type, nodes)) == {str}:
        import pyarrow as pa
        import pyarrow.compute as pc

        with suppress(UnicodeError):  # UTF-8 sorts as Python does, and several times as fast.
            return pc.sort_indices(pa.array(nodes, pa.large_string())).to_numpy().astype(np.int64)
    try:
        return np.array(sorted(range(len(nodes)), key=nodes.__getitem__), np.int64)
    except TypeError:
        return None
