"""A converted graph and checked options, as what the core searches. Private."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from ..core.graph.interface import Graph
from ..core.graph.local import LocalGraph
from ..core.multilevel.context import Config
from ..core.multilevel.presets import PRESETS, resolve
from ..core.partition import Partition, completed, project
from ..core.runtime.dtypes import MAX_NODES, Floats, Id
from ..core.runtime.threads import Threads
from ..graph import CSRGraph
from ..inputs.graphs import look_up, read_graph
from ..inputs.per_node import read_labels, read_sizes
from ..model.labels import Nodes
from ..model.volumes import loops_of, modelled, positive_weight
from ..null_model import Strengths
from ..result import Question
from .constraints import UNCONSTRAINED, Constraints, read_constraints
from .options import SIGNED, Options

G = TypeVar("G", bound=Graph)


@dataclass(frozen=True, eq=False, repr=False)
class Problem(Generic[G]):
    nodes: Nodes
    open: Callable[[float], AbstractContextManager[G]]  # the graph at a resolution, with threads
    strengths: Strengths
    unit: float  # turns the core's quality into the user's
    options: Options
    sizes: Floats | None = None  # CPM's
    start: Partition | None = None
    constraints: Constraints = UNCONSTRAINED
    converted: CSRGraph | None = None  # not on Dask

    def question(self, resolution: float) -> Question:
        """What a result remembers, so that it can be scored and searched for again."""
        options, graph, weight = self.options, self.converted, self.options.weight
        is_default = weight is ... or (isinstance(weight, str) and weight == "weight")
        if is_default and graph is not None:
            weight = None if None in graph._weight_names else graph._weight_names[0]
        return Question(
            options.objective,
            resolution,
            weight,
            self.sizes,
            self.constraints.fixed,
            options.max_size,
            options.min_size,
            options.n_communities,
            options.preset,
            aliases=None if graph is None else graph._aliases,
            total=None if graph is None else graph._total,
            two_mode=graph is not None and graph._first_side is not None,
        )

    def configure(self, graph: Graph) -> Config:
        options, preset = self.options, PRESETS[self.options.preset]
        return resolve(
            preset,
            graph,
            cpm=options.objective == "cpm",
            leiden=options.leiden,
            min_size=min(options.min_size or 1, MAX_NODES),
            p=options.p,
            threshold=options.threshold,
            weight=self.strengths.total or 1.0,
        )

    def of_nodes(self, partition: Partition) -> Partition:
        """From the graph that was searched to the user's."""
        groups = self.constraints.groups
        return partition if groups is None else project(partition, groups)


def prepare(graph: Any, options: Options, as_host: bool = False) -> tuple[CSRGraph, Options]:
    """Convert any graph, and resolve the options that name its attributes.

    With `as_host`, the weights are found by the rule of the graph's own library.
    """
    converted = read_graph(graph, options.weight, options.n_jobs, as_host=as_host)
    return converted, options.with_per_node(partial(look_up, graph))


def local_problem(graph: CSRGraph, options: Options) -> Problem[LocalGraph]:
    nodes, strengths, objective, n_jobs = (
        graph._nodes,
        graph._strengths,
        options.objective,
        options.n_jobs,
    )
    if objective in SIGNED and not graph._symmetric:
        raise ValueError(
            f"objective={objective!r} needs an undirected graph. Add the matrix's transpose, use "
            "G.to_undirected() or from_edges(directed=False), or choose CPM, which takes direction"
        )
    sizes = None if options.node_weights is None else read_sizes(options.node_weights, graph._ids)
    constraints, start = read_constraints(options, graph._ids), None
    if options.initial is not None:
        label, _ = read_labels(options.initial, graph._ids, options.spelt("initial"))
        start = constraints.feasible(completed(label))
    model = graph._null_model(objective, options.resolution, sizes)

    @contextmanager
    def open_graph(resolution: float) -> Iterator[LocalGraph]:
        usual = resolution == options.resolution
        volume, _ = model if usual else graph._null_model(objective, resolution, sizes)
        with Threads(n_jobs, len(graph)) as threads:
            opened = graph._for_search(volume, threads)
            if objective in SIGNED and strengths.negative:
                whole, loops = np.zeros(opened.n, Id), loops_of(opened, strengths)
                opened = modelled(opened, loops, whole, strengths, objective, resolution)
            yield constraints.applied(opened)

    unit = model.unit
    if objective == "signed-asymmetric" and strengths.negative:
        with Threads(n_jobs, 0) as threads:
            positive = positive_weight(graph._for_search(model.volume, threads), strengths)
        unit = 1 / positive if positive else unit
    return Problem(nodes, open_graph, strengths, unit, options, sizes, start, constraints, graph)
