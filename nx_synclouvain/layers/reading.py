"""The user's layers as converted graphs, with their nodes matched by id."""

from collections.abc import Iterable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from ..adapters.any_graph import is_graph_of, read_graph
from ..adapters.build import check_size
from ..adapters.codes import joined
from ..adapters.columns import as_column, check_length
from ..adapters.doubtful_ids import warn_of_doubtful_ids
from ..adapters.ids import number_side
from ..adapters.weights import as_floats
from ..core.runtime.dtypes import Floats, Id, Ids
from ..driver.options import Options
from ..graph import CSRGraph
from ..model.labels import Nodes, node_list


class Layers(NamedTuple):
    """A state node is one node in one layer. They are numbered layer after layer."""

    keys: list[Any]
    graphs: list[CSRGraph]
    nodes: Nodes  # of all layers, each once
    node: Ids  # by state node: its place among `nodes`
    layer: Ids  # by state node


def read_layers(given: Any, options: Options) -> Layers:
    one_graph = isinstance(given, CSRGraph) or len(getattr(given, "shape", ())) == 2
    one_graph = one_graph or is_graph_of("networkx", given) or is_graph_of("igraph", given)
    if one_graph or isinstance(given, str | bytes | Set) or not isinstance(given, Iterable):
        raise TypeError(f"layers must be a list or a dict of graphs, not {type(given).__name__}")
    keyed = dict(given) if isinstance(given, Mapping) else dict(enumerate(given))
    if not keyed:
        raise ValueError("layers must hold at least one graph")
    graphs, ids = zip(
        *(_read_layer(key, graph, options) for key, graph in keyed.items()), strict=True
    )
    _check_directions(keyed, graphs)
    check_size(sum(map(len, graphs)))
    layer = np.arange(len(graphs), dtype=Id).repeat([*map(len, graphs)])
    return Layers(list(keyed), list(graphs), *_matched(ids), layer)


def read_layer_weights(given: Any, keys: list[Any]) -> Floats:
    if given is None:
        return np.ones(len(keys))
    if isinstance(given, Mapping) or (hasattr(given, "iloc") and set(given.index) == set(keys)):
        for key in [*(key for key in keys if key not in given), *(set(given.keys()) - set(keys))]:
            fault = "has no entry for the layer" if key in keys else "names an unknown layer,"
            raise ValueError(f"layer_weights {fault} {key!r}")
        given = [given[key] for key in keys]
    column = as_column(given, "layer_weights")
    check_length(len(column), "layer_weights", len(keys), "layers")
    weights = as_floats(column, lambda s: f"in layer_weights, layer {keys[s]!r}")
    if weights.min() < 0:
        key = keys[int(weights.argmin())]
        raise ValueError(f"layer_weights must be 0 or more, but layer {key!r} has {weights.min()}")
    return weights


def _read_layer(key: Any, graph: Any, options: Options) -> tuple[CSRGraph, Nodes]:
    """With the ids of its nodes: a table's labels, and igraph's vertex names if it has any."""
    try:
        if not isinstance(graph, CSRGraph) and hasattr(graph, "columns"):
            from ..adapters.matrices import from_adjacency  # which loads SciPy

            graph = from_adjacency(graph)
        converted, source = read_graph(graph, options.weight, options.n_jobs)
        if source.aliases and len(set(source.aliases)) < len(converted):
            raise ValueError("two vertices have one name, so they cannot be matched across layers")
    except (TypeError, ValueError) as error:
        error.args = (f"in layer {key!r}: {error}",)
        raise
    return converted, source.aliases or converted._nodes


def _check_directions(given: dict[Any, Any], graphs: Iterable[CSRGraph]) -> None:
    """A layer without edges fits either kind, and so does a matrix that happens to be symmetric."""
    kinds = {
        graph.is_directed(): key
        for (key, own), graph in zip(given.items(), graphs, strict=True)
        if graph._total and (graph.is_directed() or not hasattr(own, "shape"))
    }
    if len(kinds) > 1:
        raise ValueError(
            f"layer {kinds[True]!r} is directed and layer {kinds[False]!r} is undirected; "
            "make all layers one or the other"
        )


def _matched(given: Iterable[Nodes]) -> tuple[Nodes, Ids]:
    ids: list[Any] = [
        np.arange(len(own)) if isinstance(own, range) else own for own in given if len(own)
    ]
    if {getattr(own, "dtype", None) for own in ids} == {np.dtype(np.int64)}:
        nodes, places = number_side(np.concatenate(ids))
        return nodes, places.astype(Id)
    nodes, each = joined([*map(node_list, ids)] or [[]])
    if len(nodes) > max(map(len, ids), default=0):  # else one layer has them all, and was checked
        warn_of_doubtful_ids(nodes)
    return nodes, np.concatenate(each).astype(Id)
