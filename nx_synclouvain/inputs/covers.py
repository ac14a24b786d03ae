"""Communities in any form that a user has them, laid on a graph's nodes."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from typing import Any

import numpy as np

from ..core.partition import Partition, completed
from ..model.cover import Cover
from ..model.labels import NodeIds, flatten, is_community, node_list, plain
from .columns import as_column, header_of, index_of, is_default, is_table
from .misread import is_unnamed
from .per_node import find_nodes, ids_of_partition, match_nodes, read_labels
from .spelling import as_number


def read_cover(given: Any, ids: NodeIds, name: str) -> tuple[Cover, list[Any]]:
    """Return the communities that have nodes of the graph, and what the user calls each.

    They may leave out nodes of the graph, or be those of a larger graph. Both at once would look
    just like misspelt ids, so that is an error.
    """
    if isinstance(given, Iterator):
        given = list(given)
    theirs = ids_of_partition(given)
    if theirs is not None:
        return cover_of_result(given, places_of_result(theirs, ids, name), len(ids.nodes))
    if isinstance(given, list | tuple | set | frozenset) and all(map(is_community, given)):
        return _without_empty(_of_sets(list(given), ids, name), range(len(given)))
    label, names = read_labels(given, ids, name)
    if label.min(initial=0) < 0:
        keys = _keys_of(given)
        _refuse_strangers(keys, find_nodes(keys, ids, name), ids, name)
    return _without_empty(Cover.of_labels(label, len(names)), names)


def cover_of_result(result: Any, places: np.ndarray, n: int) -> tuple[Cover, list[Any]]:
    """Do as `read_cover` does, for a result whose `places` among the n nodes are known."""
    is_here = places >= 0
    label = np.empty(n, np.int64)
    label[places[is_here]] = np.asarray(result.membership)[is_here]
    return _without_empty(Cover.of_labels(label, len(result)), range(len(result)))


def listed_partitions(given: Any) -> list[Any]:
    """List the items of a collection, the values of a mapping, or the columns of a table."""
    is_collection = isinstance(given, Iterable) or is_table(given)
    if isinstance(given, str) or not is_collection or ids_of_partition(given):
        raise TypeError(f"partitions must be a list of partitions, not {type(given).__name__}")
    if is_table(given):
        given = [given[name] for name in header_of(given) if not is_unnamed(name)]
    listed = list(given.values() if isinstance(given, Mapping) else given)
    if not listed:
        raise ValueError("partitions is empty; pass at least one")
    return listed


def read_partitions(
    given: list[Any], ids: NodeIds, look_up: Callable[[Any, str], Any]
) -> list[Partition]:
    """A node that one of the partitions leaves out is alone there."""
    partitions = []
    for number, one in enumerate(given):
        name = f"partitions[{number}]"
        is_community_itself = isinstance(one, Set) and not all(map(is_community, one))
        if is_community_itself or not isinstance(one, Iterable):
            raise TypeError(
                f"{name} must be a whole partition, not {type(one).__name__}; put each in a list"
            )
        cover, _ = read_cover(look_up(one, name), ids, name)
        refuse_overlap(cover, ids, name)
        label = np.full(len(ids.nodes), -1)
        label[cover.node] = cover.community
        partitions.append(completed(label))
    return partitions


def places_of_result(theirs: NodeIds, ours: NodeIds, name: str) -> np.ndarray:
    """Return where a result's nodes are in the graph, or -1 for those that a subgraph lacks."""
    _, places = match_nodes(theirs, ours)
    n = len(ours.nodes)
    shared = np.count_nonzero(places >= 0)
    counts = f"has {len(places):,} nodes, of which {shared:,} are among the graph's {n:,}"
    if shared < n:
        raise ValueError(f"{name} must be one of this graph, but {counts}")
    if len(places) > n and (ours.are_positions or (theirs.are_positions and ours.aliases)):
        raise ValueError(
            f"{name} must be one of this graph, but {counts}. A subgraph's nodes can only be "
            "matched by their ids, and not by their positions"
        )
    return places


def refuse_overlap(cover: Cover, ids: NodeIds, name: str) -> None:
    shared = cover.shared_nodes()
    if len(shared):
        node = plain(ids.nodes[shared[0]])
        raise ValueError(f"{name} must hold each node of the graph once, but has {node!r} twice")


def refuse_gaps(cover: Cover, ids: NodeIds, name: str) -> None:
    is_covered = np.zeros(len(ids.nodes), np.bool_)
    is_covered[cover.node] = True
    if not is_covered.all():
        node = plain(ids.nodes[int(is_covered.argmin())])
        raise ValueError(
            f"{name} must hold every node of the graph, but lacks {node!r}. None is no label, "
            "and nor is -1 beside labels that count from 0"
        )


def _of_sets(sets: list[Any], ids: NodeIds, name: str) -> Cover:
    members, numbers = flatten(sets)
    distinct = list(dict.fromkeys(members))
    places = find_nodes(distinct, ids, name)
    if members and len(ids.nodes) and places.max() < 0:
        raise ValueError(
            f"{name} must name nodes of the graph, but has only others: {members[0]!r}"
        )
    _refuse_strangers(distinct, places, ids, name)
    if len(distinct) < len(members):
        place_of = dict(zip(distinct, places.tolist(), strict=True))
        places = np.array([*map(place_of.__getitem__, members)])
    k = len(sets)
    nodes, communities = np.divmod(np.unique((places * k + numbers)[places >= 0]), k)
    return Cover(nodes, communities, k)


def _keys_of(labels: Any) -> list[Any]:
    """Return the nodes that a mapping or a Series names. Other labels go by position."""
    if isinstance(labels, Mapping):
        return list(labels)
    index = index_of(labels)
    return [] if index is None or is_default(index) else node_list(as_column(index, "the index"))


def _refuse_strangers(keys: list[Any], places: np.ndarray, ids: NodeIds, name: str) -> None:
    is_known = places >= 0
    if not is_known.all() and 0 < np.count_nonzero(is_known) < len(ids.nodes):
        lacking = np.setdiff1d(np.arange(len(ids.nodes)), places)[0]
        raise ValueError(
            f"{name} lacks {plain(ids.nodes[lacking])!r}, and has {keys[is_known.argmin()]!r}, "
            "which is not in the graph. Spell the ids alike, or leave out those of other graphs"
        )


def _without_empty(cover: Cover, names: Sequence[Any]) -> tuple[Cover, list[Any]]:
    """Labels that are numbers also come in their order."""
    used = np.flatnonzero(cover.sizes).tolist()
    numbers = {code: as_number(names[code]) for code in used}  # scanpy's are texts.
    if all(isinstance(number, int) for number in numbers.values()):
        used.sort(key=numbers.__getitem__)
    rank = np.empty(cover.k, np.int64)
    rank[used] = np.arange(len(used))
    renumbered = Cover(cover.node, rank.take(cover.community), len(used))
    return renumbered, [plain(names[code]) for code in used]
