"""Any form of partition, laid on its graph."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..core.partition import Partition
from ..inputs.any_graph import has_named_weights, is_graph_of, look_up, read_graph
from ..inputs.covers import (
    cover_of_result,
    places_of_result,
    read_cover,
    refuse_gaps,
    refuse_overlap,
)
from ..inputs.per_node import Labels, ids_of_partition, read_values
from ..model.converted import ConvertedGraph
from ..model.cover import Cover
from ..model.labels import is_blank, is_community
from ..model.solution import Question, solution_in
from ..objectives.named import default_objective
from ..problem.options import Options, check_keywords
from ..runtime.threads.cores import usable_cores
from ..searches.choice import with_resolution


class Placed(NamedTuple):
    graph: ConvertedGraph
    cover: Cover  # in the graph's order of nodes
    ids: list[Any]  # what the user calls each community
    question: Question  # Its arrays are in the result's order of nodes.
    places: np.ndarray  # of the result's nodes among the graph's, or -1
    look_up: Callable[[Any, str], Any]  # This resolves the names of the graph's attributes.

    @property
    def partition(self) -> Partition:
        """Any nodes that are in no community form one more, which is the last."""
        refuse_overlap(self.cover, self.graph.ids, "communities")
        return self.cover.partition(len(self.graph))

    def values_of(self, attribute: Any, argument: str) -> Labels:
        """Read an attribute, or any value for each node. A blank text counts as no value."""
        given = self.look_up(attribute, argument)
        if isinstance(given, str):
            raise ValueError(
                f"{argument} names the attribute {given!r}, but only graphs of NetworkX, igraph "
                "and AnnData have attributes; pass a mapping from node to value"
            )
        codes, values = read_values(given, self.graph.ids, argument)
        blanks = [code for code, value in enumerate(values) if is_blank(value)]
        return np.where(np.isin(codes, blanks), -1, codes), values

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
        is_here = self.places >= 0
        ordered = np.empty(len(self.graph), values.dtype)
        ordered[self.places[is_here]] = values[is_here]
        return ordered


def _refuse_contradiction(name: str, given: Mapping[str, Any], checked: Any, own: Any) -> None:
    if own is not None and checked != own:
        raise ValueError(f"{name}={given[name]!r} contradicts the result's, {own!r}; omit it")


def lay_on(graph: Any, communities: Any, weight: Any = ...) -> Placed:
    """Do as `lay_part_on` does, but insist on a partition of just this graph's nodes."""
    if isinstance(communities, Iterator):
        communities = list(communities)
    placed = lay_part_on(graph, communities, weight)
    n = len(placed.graph)
    refuse_gaps(placed.cover, placed.graph.ids, "communities")
    refuse_overlap(placed.cover, placed.graph.ids, "communities")
    if len(placed.places) > n:
        raise ValueError(
            f"the result must be one of this graph, but has {len(placed.places):,} nodes, and the "
            f"graph has {n:,}"
        )
    are_sets = isinstance(communities, list | tuple) and all(map(is_community, communities))
    if are_sets and sum(map(len, communities)) > n:
        raise ValueError("communities must hold each node of the graph once, and no others")
    return placed


def lay_part_on(graph: Any, communities: Any, weight: Any = ...) -> Placed:
    """The communities may overlap, leave out nodes, or be those of a larger graph.

    Unless `weight` is given, the graph is read with the one that gave the communities.
    """
    question = _question_of(communities)
    takes_weight = weight is ... and has_named_weights(graph)
    if takes_weight:
        weight = _remembered_weight(graph, question)
    converted = read_graph(graph, weight, usable_cores())
    attributes = partial(look_up, graph)
    theirs = ids_of_partition(communities)
    if theirs is None:
        places = np.arange(len(converted))
        given = attributes(communities, "communities")
        cover, ids = read_cover(given, converted.ids, "communities")
    else:
        places = places_of_result(theirs, converted.ids, "the result")
        cover, ids = cover_of_result(communities, places, len(converted))
    if takes_weight and solution_in(communities) and len(places) == len(converted):
        _check_total(converted, question)
    return Placed(converted, cover, ids, question, places, attributes)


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
