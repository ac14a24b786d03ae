"""NetworkX graphs to CSRGraph. Reading the dicts costs more than the search, so C iterates."""

from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, compress, repeat
from operator import itemgetter
from typing import Any

import numpy as np

from ..graph import CSRGraph
from ..model.labels import NodeIds, check_size
from ..runtime.log import warn
from ..runtime.threads.cores import usable_cores
from .building import EdgeList, describing
from .headers import spelt_alike, weight_attribute
from .weights import as_floats

EndsAndAttributes = tuple[np.ndarray, np.ndarray, Iterable[Any]]
BATCH = 256  # The neighbours of so many rows are looked up in one call.
# A parent with more times a view's nodes is indexed once, and not walked each time.
WALK_COST = 100
NODE_PLACES = "synclouvain node places"


def from_networkx(G: Any, weight: Hashable = "weight") -> CSRGraph:
    """Convert a NetworkX graph, as it is now.

    Parameters
    ----------
    G : networkx.Graph
        Of any class, or a view. Parallel edges add up.
    weight : hashable or None
        The edge attribute, where "weight" may have any letter case. An edge without it weighs 1,
        as all do with None.

    Returns
    -------
    CSRGraph
        With G's nodes, in G's order.

    Examples
    --------
    >>> import networkx as nx
    >>> from_networkx(nx.karate_club_graph())
    <CSRGraph: undirected, 34 nodes, 78 linked pairs>
    """
    return CSRGraph(read_networkx(G, weight).converted(usable_cores()))


def read_networkx(G: Any, weight: Hashable, as_host: bool = False) -> EdgeList:
    """With `as_host`, NetworkX's own rule holds: only the attribute of that very name counts."""
    import networkx as nx

    if not isinstance(G, nx.Graph):
        raise TypeError(f"G must be a NetworkX graph, not {type(G).__name__}")
    if callable(weight):
        raise TypeError("weight must name an edge attribute or be None, not a function")
    check_size(len(G))
    nodes = _ordered_nodes(G)
    plain = _has_plain_dicts(G, nx)
    source, target, attributes = _read_dicts(G, nodes) if plain else _read_edge_view(G, nodes)
    values = None
    if weight is not None:
        weight, values = _read_weights(list(attributes), weight, as_host)
    weights = None if values is None else as_floats(values, describing(nodes, source, target))
    return EdgeList(NodeIds(nodes), source, target, weights, G.is_directed(), name=weight)


def _read_weights(
    attributes: list[dict[Any, Any]], weight: Hashable, as_host: bool
) -> tuple[Hashable, list[Any] | None]:
    """Return the name of the attribute, and its values unless no edge has it."""
    with suppress(KeyError):
        return weight, list(map(itemgetter(weight), attributes))
    names = set().union(*filter(None, attributes))
    alike = [name for name in spelt_alike(weight, names) if name != weight]
    if not as_host:
        weight = weight_attribute(weight, names) or weight
        if weight in names and set(alike) - {weight}:
            raise ValueError(
                f"some edges lack the attribute {weight!r}, and some have {alike[0]!r}; "
                "give all weights one name"
            )
    elif alike or (weight not in names and weight != "weight"):
        warn(
            f"by NetworkX's rule, the edges that lack the attribute {weight!r} weigh 1. To use one "
            f"of {sorted(names, key=str)}, pass its name as weight; to use none, pass weight=None"
        )
    if weight not in names:
        return weight, None
    return weight, list(map(dict.get, attributes, repeat(weight), repeat(1)))


def node_values(G: Any, values: str, argument: str) -> Any:
    """Return the node attribute that `values` names. An absent size is 1."""
    if len(G) and not any(values in attributes for attributes in G.nodes.values()):
        raise ValueError(f"{argument} names the attribute {values!r}, which no node has")
    return dict(G.nodes(data=values, default=1 if argument == "node_weights" else None))


def _ordered_nodes(G: Any) -> list[Any]:
    """A subgraph view may iterate over a set, in hash order; its parent's order is stable."""
    parent = G
    while getattr(parent, "frozen", False) and hasattr(getattr(parent, "_graph", None), "_adj"):
        parent = parent._graph
    nodes = list(G)
    if parent is G:
        return nodes
    cache = getattr(parent, "__networkx_cache__", None)  # NetworkX clears it when a node is added.
    if cache is not None and WALK_COST * len(nodes) < len(parent):
        if len(cache.get(NODE_PLACES, ())) != len(parent):
            cache[NODE_PLACES] = _Places(zip(parent, range(len(parent)), strict=True))
        with suppress(KeyError):
            return sorted(nodes, key=cache[NODE_PLACES].__getitem__)
    return list(filter(set(nodes).__contains__, parent))


class _Places(dict[Any, int]):
    """Copies and pickles of the graph get an empty, plain dict in its place."""

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, ()


def _has_plain_dicts(G: Any, nx: Any) -> bool:
    """Filtered views have none, and nor have subclasses that keep their edges their own way."""
    bases = (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)
    factories = ("adjlist_inner_dict_factory", "edge_key_dict_factory", "edge_attr_dict_factory")
    return (
        type(G._adj) is dict
        and not hasattr(G, "_graph")
        and type(G).edges in [base.edges for base in bases]
        and all(getattr(G, factory, dict) is dict for factory in factories)
    )


def _read_dicts(G: Any, nodes: list[Any]) -> EndsAndAttributes:
    rows = list(map(G._adj.__getitem__, nodes))
    degrees = np.fromiter(map(len, rows), np.int64, len(rows))
    source = np.repeat(np.arange(len(rows), dtype=np.int32), degrees)
    target = _number_neighbours(nodes, rows, len(source))
    attributes: Iterator[Any] = chain.from_iterable(map(dict.values, rows))
    if not G.is_directed():
        once = source <= target
        source = source[once]
        target = target[once]
        attributes = compress(attributes, once.tobytes())
    if G.is_multigraph():
        bundles = list(attributes)
        parallel = np.fromiter(map(len, bundles), np.int64, len(bundles))
        source = source.repeat(parallel)
        target = target.repeat(parallel)
        attributes = chain.from_iterable(map(dict.values, bundles))
    return source, target, attributes


def _number_neighbours(nodes: list[Any], rows: list[dict[Any, Any]], count: int) -> np.ndarray:
    if set(map(type, nodes)) == {int} and min(nodes) >= 0 and max(nodes) < 8 * len(nodes):
        place = np.empty(max(nodes) + 1, np.int32)
        place[nodes] = np.arange(len(nodes))
        try:
            return place.take(np.fromiter(chain.from_iterable(rows), np.intp, count))
        except (TypeError, ValueError):
            pass  # An edge was added under a key that equals an int, but does not convert to one.
    index = dict(zip(nodes, range(len(nodes)), strict=True))
    batches = (list(chain.from_iterable(rows[a : a + BATCH])) for a in range(0, len(rows), BATCH))
    places = (
        itemgetter(*keys)(index) if len(keys) > 1 else map(index.get, keys) for keys in batches
    )
    return np.fromiter(chain.from_iterable(places), np.int32, count)


def _read_edge_view(G: Any, nodes: list[Any]) -> EndsAndAttributes:
    index = dict(zip(nodes, range(len(nodes)), strict=True))
    source = []
    target = []
    attributes = []
    for u, v, data in G.edges(data=True):
        source.append(index[u])
        target.append(index[v])
        attributes.append(data if type(data) is dict else dict(data))
    return np.array(source, np.int32), np.array(target, np.int32), attributes
