"""Read the arguments that give something for each node, such as `initial` and `node_weights`."""

from collections.abc import Mapping, Sequence
from copy import copy
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..model.labels import NodeIds, Nodes, flatten, is_community, node_list, places_of, plain, take
from ..model.solution import solution_in
from ..runtime.dtypes import Floats
from .codes import nulls_of
from .columns import Values, as_column, check_length, index_of, is_default
from .igraph_graphs import vertex_names
from .numbering import encode
from .spelling import as_number, clean
from .weights import as_floats

# This has each node's place among the labels or -1, and then those labels.
Labels = tuple[np.ndarray, Sequence[Any]]


class Keyed(NamedTuple):
    keys: list[Any]
    places: np.ndarray  # of the keys among the nodes, or -1
    values: Values


def read_sizes(given: Any, ids: NodeIds, name: str = "node_weights", kind: str = "node") -> Floats:
    def describe(i: int) -> str:
        return f"in {name}, {kind} {plain(ids.nodes[i])!r}"

    if hasattr(given, "__missing__"):  # A Counter or a defaultdict has a size for every node.
        by_alias = ids.aliases and not given.keys().isdisjoint(ids.aliases)
        given = [*map(copy(given).__getitem__, ids.lasting() if by_alias else ids.nodes)]
    column = _read(_as_vector(given), ids, name, kind)
    if isinstance(column, Keyed):
        rows = _by_node(column, np.arange(len(column.keys)), ids, name)
        if rows.min(initial=0) < 0:
            raise ValueError(
                f"{name} has no entry for {kind} {plain(ids.nodes[int(rows.argmin())])!r}"
            )
        column = take(column.values, rows)
    sizes = as_floats(column, describe)
    if sizes.min(initial=0) < 0:
        raise ValueError(f"{describe(int(sizes.argmin()))} has {sizes.min()}, but needs 0 or more")
    return sizes.copy()  # A result reads them later.


def read_labels(given: Any, ids: NodeIds, name: str) -> Labels:
    """Nodes that the graph lacks are ignored."""
    theirs = ids_of_partition(given)
    if theirs is not None:
        members, places = match_nodes(theirs, ids)
        numbers = np.asarray(given.membership, np.int64)
        return _by_node(Keyed(members, places, []), numbers, ids, name), range(len(given))
    given = _as_vector(given)
    if not isinstance(given, Mapping) and index_of(given) is None:
        given = as_column(list(given) if isinstance(given, set | frozenset) else given, name)
        if all(map(is_community, given)):
            members, numbers = flatten(given)
            keyed = Keyed(members, find_nodes(members, ids, name), [])
            return _by_node(keyed, numbers, ids, name), range(len(given))
    label, names = read_values(given, ids, name)
    return _without_markers(label, names, name), names


def read_values(given: Any, ids: NodeIds, name: str) -> Labels:
    """Read a value of any kind for each node. Unlike a label, -1 is a value too."""
    column = _read(_as_vector(given), ids, name)
    codes, values = _encode(column.values if isinstance(column, Keyed) else column, name)
    if isinstance(column, Keyed):
        codes = _by_node(column, codes, ids, name)
    return codes, values


def ids_of_partition(given: Any) -> NodeIds | None:
    """Return the nodes of a `Result` or of igraph's `VertexClustering`, and else None."""
    if not hasattr(given, "_modularity_params"):
        solution = solution_in(given)
        return None if solution is None else solution.ids
    own = getattr(given, "_synclouvain_options", {})
    names = own["aliases"] if "aliases" in own else vertex_names(given.graph)
    if names is not None and len(names) != given.n:
        raise ValueError("the clustering's graph has gained or lost vertices since it was found")
    return NodeIds(range(given.n), names)


def match_nodes(theirs: NodeIds, ours: NodeIds) -> tuple[list[Any], np.ndarray]:
    """Return the ids of another graph's nodes, and their places among ours."""
    if theirs.nodes is ours.nodes or (theirs.aliases and theirs.aliases == ours.aliases):
        return [], np.arange(len(ours.nodes))
    # Names are of no use beside nodes that have only positions.
    if not theirs.are_positions and not ours.are_positions:
        members = node_list(theirs.lasting())
        places = find_nodes(members, NodeIds(ours.lasting()), "the partition")
        if (places >= 0).any() or bool(theirs.aliases) == bool(ours.aliases):
            return members, places
    members = node_list(theirs.nodes)
    return members, places_of(members, ours.nodes)


def _as_vector(values: Any) -> Any:
    """Flatten a table or an array of one column or one row, as MATLAB saves a vector."""
    shape = list(getattr(values, "shape", ()))
    if len(shape) != 2 or 1 not in shape:
        return values
    if hasattr(values, "iloc"):
        return values.iloc[:, 0] if shape[1] == 1 else values.iloc[0]
    return np.asarray(values).ravel() if not np.ma.isMaskedArray(values) else values.ravel()


def _read(values: Any, ids: NodeIds, name: str, kind: str = "node") -> Keyed | Values:
    """Return the values keyed by node, or else one for each node."""
    if isinstance(values, Mapping):
        return Keyed(list(values), find_nodes(list(values), ids, name), list(values.values()))
    column = as_column(values, name)
    index = index_of(values)
    if index is not None:
        keys = node_list(as_column(index, name))
        made_up = is_default(index)
        # Beside igraph's vertices, the numbers that pandas has made up are their indices.
        places = find_nodes(keys, NodeIds(ids.nodes) if made_up else ids, name)
        if _goes_by_label(Keyed(keys, places, column), made_up, ids, name):
            return Keyed(keys, places, column)
    check_length(len(column), name, len(ids.nodes), f"{kind}s")
    return column


def _goes_by_label(series: Keyed, made_up: bool, ids: NodeIds, name: str) -> bool:
    keys, places, values = series
    n = len(ids.nodes)
    named = int((places >= 0).sum())
    if not named:  # Names of cells say nothing beside a matrix, but beside other names they do.
        names = ids.aliases or ids.nodes
        return bool(n and keys) and isinstance(keys[0], str) and isinstance(names[0], str)
    if len(keys) != n:
        return not made_up or named in (n, len(keys))
    if made_up and named < n:
        return False
    if not made_up and (named == n or not all(isinstance(key, int) for key in keys)):
        return True
    codes = _encode(values, name)[0]
    if not np.array_equal(_by_node(series, codes, ids, name), codes):
        raise ValueError(
            f"{name} is a Series whose index may name the nodes or only number the rows. Pass its "
            ".to_dict() to read it by label, or its .to_numpy() to read it by position"
        )
    return False


def find_nodes(keys: list[Any], ids: NodeIds, name: str) -> np.ndarray:
    """Find the keys among the nodes or, if more of them fit those, among their other names."""
    if ids.aliases is None:
        return _places_in_any_spelling(keys, ids.nodes, name)
    indexed = places_of(keys, ids.nodes)
    named = places_of(keys, ids.aliases)
    surplus = np.count_nonzero(named >= 0) - np.count_nonzero(indexed >= 0)
    if surplus == 0 and (named != indexed).any():
        raise ValueError(
            f"the keys of {name}, such as {keys[(named != indexed).argmax()]!r}, may be the names "
            "of vertices or their indices; pass a list with an entry for each vertex"
        )
    if surplus <= 0 and (indexed >= 0).any():
        return indexed
    if keys == ids.aliases:  # Then even names that repeat are clear.
        return np.arange(len(keys))
    return _places_in_any_spelling(keys, ids.lasting() if surplus else ids.aliases, name)


def _places_in_any_spelling(keys: list[Any], nodes: Nodes, name: str) -> np.ndarray:
    places = places_of(keys, nodes)
    if places.min(initial=0) >= 0:
        return places
    strangers = np.flatnonzero(places < 0)
    free = np.setdiff1d(np.arange(len(nodes)), places)
    unknown = take(keys, strangers)
    unnamed = take(node_list(nodes), free)
    twins = places_of([*map(clean, unknown)], [*map(clean, unnamed)])
    places[strangers[twins >= 0]] = free[twins[twins >= 0]]
    numbers = places_of([*map(as_number, unknown)], [*map(as_number, unnamed)])
    # AnnData names its cells "0", "1", ..., which is the same by label as by position.
    if not np.array_equal(numbers, np.arange(len(nodes))):
        is_mistyped = (twins < 0) & (numbers >= 0)
        if is_mistyped.any():
            k = int(is_mistyped.argmax())
            raise ValueError(
                f"{name} is indexed by {unknown[k]!r}, but that node is {unnamed[numbers[k]]!r}; "
                "give its keys the type of the nodes"
            )
    return places


def _by_node(keyed: Keyed, numbers: np.ndarray, ids: NodeIds, name: str) -> np.ndarray:
    """Each node gets the number of its key, or -1."""
    keys, places, _ = keyed
    known = places >= 0
    if keys and len(ids.nodes) and not known.any():
        raise ValueError(f"{name} must name nodes of the graph, but has only others: {keys[0]!r}")
    label = np.full(len(ids.nodes), -1)
    label[places[known]] = numbers[known]
    clash = np.flatnonzero(known)[label[places[known]] != numbers[known]]
    if len(clash):
        raise ValueError(f"{name} must give each node one value, but has {keys[clash[0]]!r} twice")
    return label


def _encode(labels: Values, name: str) -> Labels:
    """Turn labels of any kind into small integers, with -1 for None and NaN."""
    integers = isinstance(labels, np.ndarray) and labels.dtype.kind in "iu" and len(labels)
    if integers and np.min(labels) >= 0 and np.max(labels) < len(labels):
        return np.array(labels, np.int64), range(int(np.max(labels)) + 1)
    coded = encode(labels, name)
    return np.where(nulls_of(coded), -1, coded.codes).astype(np.int64), coded.distinct


def _without_markers(label: np.ndarray, names: Sequence[Any], name: str) -> np.ndarray:
    """Other packages mark nodes with a mask, or with -1 for "no label"."""
    if isinstance(names, range):
        return label
    used = {as_number(names[code]): code for code in np.unique(label[label >= 0]).tolist()}
    everyone = bool((label >= 0).all())
    is_mask = used and all(isinstance(value, bool | np.bool_) for value in used)
    if is_mask and name == "fixed" and (everyone or all(used)):
        raise ValueError(
            "fixed is a mask of booleans, but needs labels. Give each fixed node its label and "
            "the others None: [c if f else None for c, f in zip(labels, mask)]"
        )
    if [value for value in used if isinstance(value, Real) and value < 0] != [-1]:
        return label
    if 0 in used or (everyone and len(used) == 1):
        return np.where(label == used[-1], -1, label)
    if used.keys() != {-1, 1} or (everyone and name == "fixed"):
        raise ValueError(
            f"{name} has the label -1 beside labels that do not count from 0. If it means no "
            "label, pass None in its place; if it is a label, give it another name"
        )
    return label
