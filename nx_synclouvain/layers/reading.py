"""The user's layers as converted graphs, with their nodes matched by id."""

from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ..inputs.any_graph import is_one_graph, read_graph
from ..inputs.numbering import encode, joined, number_ids
from ..inputs.per_node import read_sizes
from ..inputs.spelling import unify
from ..model.converted import ConvertedGraph
from ..model.labels import NodeIds, Nodes, check_size, node_list
from ..problem.checks import check_stack
from ..problem.options import Options
from ..runtime.dtypes import Floats, Id, Ids, every


class Layers(NamedTuple):
    """A state node is one node in one layer. They are numbered layer after layer."""

    keys: list[Any]
    graphs: list[ConvertedGraph]
    nodes: Nodes  # of all layers, each once
    node: Ids  # by state node: its place among `nodes`
    layer: Ids  # by state node


def read_layers(given: Any, options: Options, exact_ids: bool) -> Layers:
    if (
        isinstance(given, str | bytes | Set)
        or not isinstance(given, Iterable)
        or is_one_graph(given)
    ):
        raise TypeError(f"layers must be a list or a dict of graphs, not {type(given).__name__}")
    check_stack(given, "layers")
    keyed = dict(given) if isinstance(given, Mapping) else dict(enumerate(given))
    if not keyed:
        raise ValueError("layers must hold at least one graph")
    graphs = []
    ids = {}
    for key, graph in keyed.items():
        with naming_layer(key):
            graphs.append(read_graph(graph, options.weight, options.n_jobs))
            ids[key] = graphs[-1].ids.lasting()
    _check_directions(keyed, graphs)
    _check_positions(ids)
    sizes = [len(graph) for graph in graphs]
    check_size(sum(sizes))
    nodes, node = _matched(ids.values(), exact_ids)
    layer = every(len(graphs)).repeat(sizes)
    return Layers(keys=list(keyed), graphs=graphs, nodes=nodes, node=node, layer=layer)


def read_layer_weights(given: Any, keys: list[Any]) -> Floats:
    if given is None:
        return np.ones(len(keys))
    if isinstance(given, Mapping):
        for key in keys:
            if key not in given:
                raise ValueError(f"layer_weights has no entry for the layer {key!r}")
        unknown = given.keys() - set(keys)
        if unknown:
            raise ValueError(f"layer_weights names an unknown layer, {unknown.pop()!r}")
    return read_sizes(given, NodeIds(keys), name="layer_weights", kind="layer")


@contextmanager
def naming_layer(key: Any) -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError) as error:
        error.args = (f"in layer {key!r}: {error}",)
        raise


def _check_positions(ids: dict[Any, Nodes]) -> None:
    """Nodes without ids match by position, which is safe only if all layers have just those."""
    without_ids = [key for key, own in ids.items() if isinstance(own, range) and len(own)]
    if not without_ids:
        return
    positions = ids[without_ids[0]]
    for key, own in ids.items():
        if isinstance(own, range):
            fits = len(own) in (0, len(positions))
        else:
            fits = set(node_list(own)) <= set(positions)
        if not fits:
            raise ValueError(
                f"layer {without_ids[0]!r} has {len(positions):,} nodes without ids, which cannot "
                f"be matched with the {len(own):,} of layer {key!r}. Give every layer the same "
                "rows, or give the nodes ids: a table's labels, or igraph's attribute 'name'"
            )


def _check_directions(given: dict[Any, Any], graphs: Iterable[ConvertedGraph]) -> None:
    """A layer without edges fits either kind, and so does a matrix that happens to be symmetric."""
    kinds = {
        graph.directed: key
        for (key, own), graph in zip(given.items(), graphs, strict=True)
        if graph.total_weight and (graph.directed or not hasattr(own, "shape"))
    }
    if len(kinds) > 1:
        raise ValueError(
            f"layer {kinds[True]!r} is directed and layer {kinds[False]!r} is undirected; "
            "make all layers one or the other"
        )


def _matched(given: Iterable[Nodes], exact_ids: bool) -> tuple[Nodes, Ids]:
    ids: list[Any] = [
        np.arange(len(own)) if isinstance(own, range) else own for own in given if len(own)
    ]
    if ids and all(isinstance(own, np.ndarray) and own.dtype == np.int64 for own in ids):
        column = np.concatenate(ids)
        nodes, places, _ = number_ids(column, column)
        return nodes, places.astype(Id)
    nodes, each = joined([*map(node_list, ids)] or [[]])
    places = np.concatenate(each)
    if not exact_ids and len(nodes) > max(map(len, ids), default=0):  # Else one layer has them all.
        # A node keeps the spelling that it has in its first layer.
        _, merged = encode(unify(nodes, each), "")
        nodes = [nodes[first] for first in np.unique(merged, return_index=True)[1].tolist()]
        places = merged.take(places)
    return nodes, places.astype(Id)
