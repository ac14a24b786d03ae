"""Read the arguments that give something for each node: `initial`, `fixed` and `node_weights`."""

from collections.abc import Mapping, Sequence
from itertools import chain, repeat
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ..core.partition import Partition
from ..core.runtime.dtypes import Floats, Id
from ..core.runtime.log import warn
from ..graph import Nodes, node_list
from ..model.labels import is_community
from ..result import Result
from .columns import Values, as_column, check_length, encode, index_of, nulls_of
from .errors import plain
from .weights import as_floats


class Keyed(NamedTuple):
    keys: list[Any]
    values: Values


def read_sizes(node_weights: Any, nodes: Nodes) -> Floats:
    def describe(i: int) -> str:
        return f"in node_weights, node {plain(nodes[i])!r}"

    column = _read(node_weights, nodes, "node_weights")
    if isinstance(column, Keyed):
        rows = _place(column.keys, np.arange(len(column.keys)), nodes, "node_weights")
        if rows.min(initial=0) < 0:
            raise ValueError(
                f"node_weights has no entry for node {plain(nodes[int(rows.argmin())])!r}"
            )
        column = [*map(column.values.__getitem__, rows.tolist())]
    sizes = as_floats(column, describe)
    if sizes.min(initial=0) < 0:
        i = int(sizes.argmin())
        raise ValueError(f"{describe(i)} has the weight {sizes[i]}; sizes must be 0 or more")
    return sizes.copy()  # a result reads them later


def read_labels(given: Any, nodes: Nodes, name: str) -> tuple[np.ndarray, Sequence[Any]]:
    """For each node, the place of its label among the labels, or -1; and those labels.

    Nodes that the graph lacks are ignored.
    """
    if isinstance(given, Result):
        return _place(node_list(given._nodes), given.membership, nodes, name), range(
            given._partition.k
        )
    if not isinstance(given, Mapping) and index_of(given) is None:
        given = as_column(list(given) if isinstance(given, set | frozenset) else given, name)
        if all(map(is_community, given)):
            return _place(*flatten(given), nodes, name), range(len(given))
    column = _read(given, nodes, name)
    if isinstance(column, Keyed):
        codes, labels = _encode(column.values, name)
        return _place(column.keys, codes, nodes, name), labels
    return _encode(column, name)


def read_start(initial: Any, nodes: Nodes, name: str) -> Partition:
    return completed(read_labels(initial, nodes, name)[0])


def completed(label: np.ndarray) -> Partition:
    """Nodes whose label is -1 stand alone."""
    alone = label < 0
    label = np.where(alone, label.max(initial=-1) + alone.cumsum(), label)
    used = np.bincount(label) > 0
    return Partition((used.cumsum() - 1).astype(Id).take(label), int(used.sum()))


def by_alias(values: Any, aliases: list[Any]) -> Any:
    """For nodes 0..n-1 that also have names: `values` keyed by node, if it was keyed by name."""
    index = index_of(values)
    if index is None and not isinstance(values, Mapping):
        return values
    keys = list(values) if index is None else index.tolist()
    if any(isinstance(key, Integral) for key in keys) or len(set(aliases)) < len(aliases):
        return values
    places = places_of(keys, aliases).tolist()
    entries = values.values() if index is None else node_list(as_column(values, "a Series"))
    return {place: v for place, v in zip(places, entries, strict=True) if place >= 0} or values


def _read(values: Any, nodes: Nodes, name: str) -> Keyed | Values:
    """Keyed by node, or else one value for each node."""
    if isinstance(values, Mapping):
        keys = (
            node_list(nodes)
            if hasattr(values, "__missing__") and name == "node_weights"
            else list(values)
        )
        return Keyed(keys, [values[key] for key in keys])
    column, index = as_column(values, name), index_of(values)
    if index is not None and _names_nodes(index, nodes, name):
        return Keyed(node_list(as_column(index, name)), column)
    check_length(len(column), name, len(nodes), "nodes")
    return column


def _names_nodes(index: Any, nodes: Nodes, name: str) -> bool:
    """Whether a Series is read by label. pandas makes a RangeIndex of any evenly spaced keys."""
    labels, n = node_list(as_column(index, name)), len(nodes)
    places = places_of(labels, nodes)
    named, in_order = int((places >= 0).sum()), np.array_equal(places, np.arange(n))
    if not named:
        as_text = places_of([*map(str, labels)], [*map(str, node_list(nodes))])
        if (as_text >= 0).all() and not np.array_equal(as_text, np.arange(n)) and len(labels):
            raise ValueError(
                f"{name} is indexed by {labels[0]!r}, but that node is "
                f"{plain(nodes[int(as_text[0])])!r}; convert the index, "
                "or pass .to_numpy() to read it by position"
            )
        return False
    if type(index).__name__ != "RangeIndex":
        return True
    default = index.start == 0 and index.step == 1
    if len(labels) != n:
        return not default or named in (n, len(labels))
    if named == n and not default:
        return True
    if not in_order and (named == n or not default):
        warn(
            f"{name} is a Series whose index could name nodes, but it is read by position. Pass "
            ".to_dict() to read it by label, or .to_numpy() to keep the positions"
        )
    return False


def _encode(labels: Values, name: str) -> tuple[np.ndarray, Sequence[Any]]:
    """Labels of any kind as small integers, with -1 for None and NaN."""
    integers = isinstance(labels, np.ndarray) and labels.dtype.kind in "iu" and len(labels)
    if integers and np.min(labels) >= 0 and np.max(labels) < len(labels):
        return np.array(labels, np.int64), range(int(np.max(labels)) + 1)
    coded = encode(labels, name)
    return np.where(nulls_of(coded), -1, coded.codes).astype(np.int64), coded.distinct


def flatten(communities: np.ndarray | list[Any]) -> tuple[list[Any], np.ndarray]:
    """All members, and the number of each one's community."""
    sizes = np.fromiter(map(len, communities), np.int64, len(communities))
    return list(chain.from_iterable(communities)), np.arange(len(sizes)).repeat(sizes)


def places_of(members: list[Any], nodes: Nodes) -> np.ndarray:
    """Each member's place among the nodes, or -1."""
    index = dict(zip(node_list(nodes), range(len(nodes)), strict=True))
    return np.fromiter(map(index.get, members, repeat(-1)), np.int64, len(members))


def _place(members: list[Any], numbers: np.ndarray, nodes: Nodes, name: str) -> np.ndarray:
    places = places_of(members, nodes)
    known = places >= 0
    if members and len(nodes) and not known.any():
        raise ValueError(
            f"{name} must name nodes of the graph, but has only others: {members[0]!r}"
        )
    label = np.full(len(nodes), -1)
    label[places[known]] = numbers[known]
    clashes = np.flatnonzero(known)[label[places[known]] != numbers[known]]
    if len(clashes):
        raise ValueError(
            f"{name} must give each node one value, but has {members[clashes[0]]!r} twice"
        )
    return label
