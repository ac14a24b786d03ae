"""A converted graph and checked options, as what the core searches. Private."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, Generic, TypeVar

import numpy as np

from ..adapters.any_graph import read_graph
from ..adapters.per_node import read_sizes, read_start
from ..core.graph.interface import Graph
from ..core.graph.local import LocalGraph
from ..core.multilevel.context import Config
from ..core.multilevel.presets import PRESETS, resolve
from ..core.partition import Partition, project
from ..core.runtime.dtypes import Floats, Id
from ..core.runtime.threads import Threads
from ..graph import CSRGraph, Nodes
from ..model.volumes import loops_of, modelled
from ..null_model import Strengths, null_model
from .constraints import UNCONSTRAINED, Constraints, read_constraints
from .options import SIGNED, Options

G = TypeVar("G", bound=Graph)


@dataclass(frozen=True)
class Problem(Generic[G]):
    nodes: Nodes
    open: Callable[[float], AbstractContextManager[G]]  # the graph at a resolution, with threads
    strengths: Strengths
    unit: float  # turns the core's quality into the user's
    options: Options
    sizes: Floats | None = None  # CPM's
    start: Partition | None = None
    constraints: Constraints = UNCONSTRAINED

    def configure(self, graph: Graph) -> Config:
        options, preset = self.options, PRESETS[self.options.preset]
        return resolve(
            preset,
            graph,
            cpm=options.objective == "cpm",
            leiden=options.leiden,
            p=options.p,
            threshold=options.threshold,
            weight=self.strengths.total or 1.0,
        )

    def of_nodes(self, partition: Partition) -> Partition:
        """From the graph that was searched to the user's."""
        groups = self.constraints.groups
        return partition if groups is None else project(partition, groups)


def prepare(graph: Any, options: Options) -> tuple[CSRGraph, Options]:
    """Convert any graph, and resolve the options that name its attributes."""
    converted, look_up = read_graph(graph, options.weight, options.n_jobs)
    return converted, options.with_per_node(look_up)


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
    sizes = None if options.node_weights is None else read_sizes(options.node_weights, nodes)
    constraints, start = read_constraints(options, nodes), None
    if options.initial is not None:
        start = constraints.feasible(read_start(options.initial, nodes, options.spelt("initial")))
    model_at = lru_cache(1)(partial(null_model, strengths, objective, sizes=sizes))

    @contextmanager
    def open_graph(resolution: float) -> Iterator[LocalGraph]:
        with Threads(n_jobs, len(graph)) as threads:
            opened = graph._for_search(model_at(resolution).volume, threads)
            if objective in SIGNED and strengths.negative:
                whole, loops = np.zeros(opened.n, Id), loops_of(opened, strengths)
                opened = modelled(opened, loops, whole, strengths, objective, resolution)
            yield constraints.applied(opened)

    unit = model_at(options.resolution).unit
    return Problem(nodes, open_graph, strengths, unit, options, sizes, start, constraints)
