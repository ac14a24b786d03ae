"""Any form of partition, laid on its graph."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from ..core.partition import Partition, overlay
from ..core.runtime.cores import usable_cores
from ..core.runtime.dtypes import Floats, Id
from ..driver.options import Options, check_keywords, check_options
from ..graph import CSRGraph
from ..inputs.graphs import is_graph_of, look_up, read_graph
from ..inputs.per_node import ids_of_partition, match_nodes, read_labels
from ..model.labels import NodeIds, is_community, plain
from ..result import Question, Result

REMEMBERED = ("max_size", "min_size", "n_communities")


class Placed(NamedTuple):
    graph: CSRGraph
    partition: Partition  # in the graph's order of nodes
    ids: list[Any]  # what the user calls each community
    asked: Question  # as far as it is known; its arrays are in the result's order of nodes
    places: np.ndarray | slice  # of the result's nodes among the graph's
    look_up: Any  # resolves per-node options that name the graph's attributes

    @property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.partition.label, minlength=self.partition.k)

    def options(self, function: str, given: Mapping[str, Any]) -> Options:
        """`given`, and for the rest the options that the partition was found with."""
        asked, given = self.asked, dict(given)
        for name in ("objective", "resolution"):
            if (own := getattr(asked, name)) is None:
                continue
            if getattr(check_options({name: given.setdefault(name, own)}), name) != own:
                raise ValueError(
                    f"{name}={given[name]!r} contradicts the result's, {own!r}; omit it"
                )
        for name in REMEMBERED:
            given.setdefault(name, getattr(asked, name))
        if asked.node_weights is not None and given.get("node_weights") is None:
            given["node_weights"] = self._in_graph_order(asked.node_weights)
        if asked.fixed is not None and "fixed" not in given:
            given["fixed"] = np.ma.masked_less(self._in_graph_order(asked.fixed), 0)
        if self.graph._strengths.negative and self.graph._symmetric:
            given.setdefault("objective", "signed")
        return check_keywords(function, given).with_per_node(self.look_up)

    def _in_graph_order(self, values: np.ndarray) -> np.ndarray:
        ordered = np.empty_like(values)
        ordered[self.places] = values
        return ordered


def place(graph: Any, communities: Any, weight: Any = ...) -> Placed:
    """Unless `weight` is given, the graph is read with the one that gave the communities."""
    asked = _question_of(communities)
    hosted = weight is ... and (is_graph_of("networkx", graph) or is_graph_of("igraph", graph))
    if hosted:
        lacked = is_graph_of("igraph", graph) and isinstance(asked.weight, str)
        weight = None if lacked and asked.weight not in graph.edge_attributes() else asked.weight
    converted = read_graph(graph, weight, usable_cores())
    attributes = partial(look_up, graph)
    if not isinstance(communities, Result):
        partition, ids = _read(attributes(communities, "communities"), converted)
        # A clustering's remembered arrays are in the order of its own graph's vertices.
        order = slice(None) if asked.objective is None else _places(communities, converted)
        return Placed(converted, partition, ids, asked, order, attributes)
    places = _places(communities, converted)
    total = converted._total
    if hosted and asked.total is not None and not np.isclose(asked.total, total, 1e-9, 0):
        raise ValueError(
            f"the graph's weights add up to {total:g}, but the result was found with "
            f"{asked.total:g}. Pass the converted graph that it was found on or, to lay its "
            "communities on this graph, pass result.communities"
        )
    label, k = np.empty(len(converted), Id), len(communities)
    label[places] = communities._membership
    return Placed(converted, Partition(label, k), [*range(k)], asked, places, attributes)


def _question_of(communities: Any) -> Question:
    if isinstance(communities, Result):
        return communities._asked
    if (parameters := getattr(communities, "_modularity_params", None)) is None:
        return Question()
    # This is igraph's VertexClustering. One from our own method remembers its options.
    remembered = getattr(communities, "_synclouvain_options", {})
    return Question(**{**remembered, "weight": parameters.get("weights")})


def _places(result: Any, graph: CSRGraph) -> np.ndarray:
    _, places = match_nodes(cast(NodeIds, ids_of_partition(result)), graph._ids)
    if len(places) != len(graph) or places.min(initial=0) < 0:
        raise ValueError(
            f"the result must be one of this graph, but has {len(places):,} nodes, of which "
            f"{(places >= 0).sum():,} are among the graph's {len(graph):,}"
        )
    return places


def _read(communities: Any, graph: CSRGraph) -> tuple[Partition, list[Any]]:
    if not hasattr(communities, "__len__") and hasattr(communities, "__iter__"):
        communities = list(communities)
    label, names = read_labels(communities, graph._ids, "communities")
    if label.min(initial=0) < 0:
        node = plain(graph._nodes[int(label.argmin())])
        raise ValueError(
            f"communities must hold every node of the graph, but lacks {node!r}. None is no label, "
            "and nor is -1 beside labels that count from 0"
        )
    listed = isinstance(communities, list | tuple) and all(map(is_community, communities))
    if (sum(map(len, communities)) if listed else len(label)) > len(graph):
        raise ValueError("communities must hold each node of the graph once, and no others")
    used = np.flatnonzero(np.bincount(label)).tolist()
    if all(isinstance(names[code], int) for code in used):
        used.sort(key=names.__getitem__)
    number = np.empty(len(names), Id)
    number[used] = np.arange(len(used))
    return Partition(number.take(label), len(used)), [plain(names[code]) for code in used]


def jaccard(a: Partition, b: Partition) -> Floats:
    """For each node, what its two communities share, over all that they hold."""
    in_a, in_b, both = (np.bincount(label).take(label) for label, _ in (a, b, overlay(a, b)))
    return both / (in_a + in_b - both)
