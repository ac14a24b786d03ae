"""Any form of partition, laid on its graph."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from ..core.partition import Partition
from ..inputs.any_graph import is_graph_of, is_hosted, look_up, read_graph
from ..inputs.per_node import ids_of_partition, match_nodes, read_labels
from ..inputs.spelling import as_number
from ..model.converted import ConvertedGraph
from ..model.labels import NodeIds, is_community, plain
from ..model.solution import Question, solution_in
from ..objectives.named import default_objective
from ..problem.options import Options, check_keywords
from ..runtime.dtypes import Id
from ..runtime.threads.cores import usable_cores
from ..searches.choice import with_resolution


class Placed(NamedTuple):
    graph: ConvertedGraph
    partition: Partition  # in the graph's order of nodes
    ids: list[Any]  # what the user calls each community
    question: Question  # Its arrays are in the result's order of nodes.
    places: np.ndarray | slice  # of the result's nodes among the graph's
    look_up: Callable[[Any, str], Any]  # This resolves the names of the graph's attributes.

    @property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.partition.label, minlength=self.partition.k)

    def options(self, function: str, given: Mapping[str, Any]) -> Options:
        """Check `given`, and take the other options from what the partition was found with."""
        question = self.question
        remembered: dict[str, Any] = {
            "objective": question.objective or default_objective(self.graph).name,
            "max_size": question.max_size,
            "min_size": question.min_size,
            "n_communities": question.n_communities,
        }
        if question.resolution is not None:
            remembered["resolution"] = question.resolution
        merged = {**remembered, **given}
        if question.node_weights is not None and given.get("node_weights") is None:
            merged["node_weights"] = self._in_graph_order(question.node_weights)
        if question.fixed is not None and "fixed" not in given:
            merged["fixed"] = np.ma.masked_less(self._in_graph_order(question.fixed), 0)
        options = check_keywords(function, merged).with_per_node(self.look_up)
        options = with_resolution(self.graph, options)
        _refuse_contradiction("objective", given, options.objective.name, question.objective)
        _refuse_contradiction("resolution", given, options.resolution, question.resolution)
        return options

    def _in_graph_order(self, values: np.ndarray) -> np.ndarray:
        ordered = np.empty_like(values)
        ordered[self.places] = values
        return ordered


def _refuse_contradiction(name: str, given: Mapping[str, Any], checked: Any, own: Any) -> None:
    if own is not None and checked != own:
        raise ValueError(f"{name}={given[name]!r} contradicts the result's, {own!r}; omit it")


def lay_on(graph: Any, communities: Any, weight: Any = ...) -> Placed:
    """Unless `weight` is given, the graph is read with the one that gave the communities."""
    question = _question_of(communities)
    takes_weight = weight is ... and is_hosted(graph)
    if takes_weight:
        weight = _remembered_weight(graph, question)
    converted = read_graph(graph, weight, usable_cores())
    attributes = partial(look_up, graph)
    solution = solution_in(communities)
    if solution is None:
        partition, ids = _read(attributes(communities, "communities"), converted)
        # A clustering's remembered arrays are in the order of its own graph's vertices.
        order = slice(None) if question.objective is None else _places(communities, converted)
        return Placed(converted, partition, ids, question, order, attributes)

    places = _places(communities, converted)
    if takes_weight:
        _check_total(converted, question)
    label = np.empty(len(converted), Id)
    label[places] = solution.membership
    k = solution.partition.k
    return Placed(converted, Partition(label, k), list(range(k)), question, places, attributes)


def _remembered_weight(graph: Any, question: Question) -> Any:
    weight = question.weight
    is_igraph_name = is_graph_of("igraph", graph) and isinstance(weight, str)
    return None if is_igraph_name and weight not in graph.edge_attributes() else weight


def _check_total(graph: ConvertedGraph, question: Question) -> None:
    total = graph.total_weight
    if question.total is not None and not np.isclose(question.total, total, rtol=1e-9, atol=0):
        raise ValueError(
            f"the graph's weights add up to {total:g}, but the result was found with "
            f"{question.total:g}. Pass the converted graph that it was found on or, to lay its "
            "communities on this graph, pass result.communities"
        )


def _question_of(communities: Any) -> Question:
    solution = solution_in(communities)
    if solution is not None:
        return solution.question
    parameters = getattr(communities, "_modularity_params", None)
    if parameters is None:
        return Question()
    # This is igraph's VertexClustering. One from our own method remembers its options.
    remembered = getattr(communities, "_synclouvain_options", {})
    return Question(**remembered, weight=parameters.get("weights"))


def _places(result: Any, graph: ConvertedGraph) -> np.ndarray:
    _, places = match_nodes(cast(NodeIds, ids_of_partition(result)), graph.ids)
    if len(places) != len(graph) or places.min(initial=0) < 0:
        raise ValueError(
            f"the result must be one of this graph, but has {len(places):,} nodes, of which "
            f"{(places >= 0).sum():,} are among the graph's {len(graph):,}"
        )
    return places


def _read(communities: Any, graph: ConvertedGraph) -> tuple[Partition, list[Any]]:
    """Return the partition, and what the user calls each community."""
    if not hasattr(communities, "__len__") and hasattr(communities, "__iter__"):
        communities = list(communities)
    label, names = read_labels(communities, graph.ids, "communities")
    if label.min(initial=0) < 0:
        node = plain(graph.nodes[int(label.argmin())])
        raise ValueError(
            f"communities must hold every node of the graph, but lacks {node!r}. None is no label, "
            "and nor is -1 beside labels that count from 0"
        )
    are_sets = isinstance(communities, list | tuple) and all(map(is_community, communities))
    if are_sets and sum(map(len, communities)) > len(graph):
        raise ValueError("communities must hold each node of the graph once, and no others")
    used = np.flatnonzero(np.bincount(label)).tolist()
    numbers = {code: as_number(names[code]) for code in used}  # scanpy's are texts.
    if all(isinstance(number, int) for number in numbers.values()):
        used.sort(key=numbers.__getitem__)
    number = np.empty(len(names), Id)
    number[used] = np.arange(len(used))
    return Partition(number.take(label), len(used)), [plain(names[code]) for code in used]
