"""Read the arguments that give something for each node: `initial`, `fixed` and `node_weights`."""

from collections.abc import Mapping, Sequence
from itertools import chain
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..core.partition import Partition
from ..core.runtime.dtypes import Floats, Id
from ..core.runtime.log import warn
from ..model.labels import Nodes, is_community, node_list, places_by_alias, places_of
from ..result import Result
from .codes import encode, nulls_of
from .columns import Values, as_column, check_length, index_of
from .errors import plain
from .weights import as_floats


class Keyed(NamedTuple):
    keys: list[Any]
    values: Values


def read_sizes(node_weights: Any, nodes: Nodes) -> Floats:
    def describe(i: int) -> str:
        return f"in node_weights, node {plain(nodes[i])!r}"

    column = _read(_as_vector(node_weights), nodes, "node_weights")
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
        names, label = range(len(given)), given._membership
        if given._nodes is nodes:
            return label.copy(), names
        return _place(node_list(given._nodes), label, nodes, name), names
    given = _as_vector(given)
    if not isinstance(given, Mapping) and index_of(given) is None:
        given = as_column(list(given) if isinstance(given, set | frozenset) else given, name)
        if all(map(is_community, given)):
            return _place(*flatten(given), nodes, name), range(len(given))
    column = _read(given, nodes, name)
    if isinstance(column, Keyed):
        codes, labels = _encode(column.values, name)
        return _place(column.keys, codes, nodes, name), labels
    return _encode(column, name)


def warn_of_markers(label: np.ndarray, names: Sequence[Any], name: str) -> None:
    """Other packages mark nodes with a mask, or with -1 for "none". Here those are labels."""
    if isinstance(names, range):
        return
    used = [names[code] for code in np.unique(label[label >= 0]).tolist()]
    everyone = bool((label >= 0).all())
    is_mask = used and all(isinstance(value, bool | np.bool_) for value in used)
    if is_mask and name == "fixed" and (everyone or all(used)):
        warn(
            "fixed is a mask of booleans, but True and False are read as labels. Give each fixed "
            "node its label and the others None: [c if f else None for c, f in zip(labels, mask)]"
        )
    negative = [value for value in used if isinstance(value, Real) and value < 0]
    if negative == [-1] and (everyone or set(used) != {-1, 1}):
        warn(
            f"{name} has the label -1, whose nodes are all put in one community. If it means that "
            "they have none, pass None in its place"
        )


def completed(label: np.ndarray) -> Partition:
    """Nodes whose label is -1 stand alone."""
    alone = label < 0
    label = np.where(alone, label.max(initial=-1) + alone.cumsum(), label)
    used = np.bincount(label) > 0
    return Partition((used.cumsum() - 1).astype(Id).take(label), int(used.sum()))


def by_alias(values: Any, aliases: list[Any], name: str) -> Any:
    """For nodes 0..n-1 that also have names: `values` by node, if it went by name."""
    if isinstance(values, list | tuple) and values and all(map(is_community, values)):
        places = places_by_alias(flatten(list(values))[0], aliases, name)
        ends = np.cumsum([*map(len, values)])[:-1]
        return values if places is None else [some.tolist() for some in np.split(places, ends)]
    index = index_of(values := _as_vector(values))
    if index is None and not isinstance(values, Mapping):
        return values
    keys = list(values) if index is None else index.tolist()
    if type(index).__name__ == "RangeIndex" and keys == list(range(len(aliases))):
        return values
    if (places := places_by_alias(keys, aliases, name)) is None:
        return values
    entries = values.values() if index is None else node_list(as_column(values, "a Series"))
    return {place: v for place, v in zip(places.tolist(), entries, strict=True) if place >= 0}


def _as_vector(values: Any) -> Any:
    """A table or an array of one column or one row, as MATLAB saves a vector."""
    shape = list(getattr(values, "shape", ()))
    if len(shape) != 2 or 1 not in shape:
        return values
    if hasattr(values, "iloc"):
        return values.iloc[:, 0] if shape[1] == 1 else values.iloc[0]
    return np.asarray(values).ravel() if not np.ma.isMaskedArray(values) else values.ravel()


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
