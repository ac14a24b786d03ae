"""A graph and checked options. This is the one way into the core's search."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic

from ..core.graph.interface import Graph
from ..core.graph.local import LocalGraph
from ..core.graph.quality import quality
from ..core.grouping import by_falling_size
from ..core.multilevel.context import Config, Context, Observer
from ..core.multilevel.presets import PRESETS, resolve
from ..core.partition import Partition, completed, project
from ..inputs.any_graph import look_up, read_graph
from ..inputs.per_node import read_labels, read_sizes
from ..model.converted import ConvertedGraph
from ..model.outline import Outline
from ..model.solution import Memberships, Question, Solution
from ..runtime.dtypes import MAX_NODES, Floats
from ..runtime.threads.pool import Threads
from .constraints import UNCONSTRAINED, Constraints, read_constraints
from .options import Options
from .search import G, Search


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Problem(Generic[G]):
    outline: Outline
    options: Options
    open: Callable[[float], AbstractContextManager[G]]  # This gives the graph at a resolution.
    unit: float  # This turns the core's quality into the user's.
    sizes: Floats | None = None  # of the nodes, if the user has given any
    start: Partition | None = None  # of the open graph
    constraints: Constraints = UNCONSTRAINED

    def search(self, graph: G, seed: int, observer: Observer | None = None) -> Search[G]:
        """Begin a search of a graph that `open` gave."""
        return Search(graph, Context(self._config(graph), seed, observer))

    def search_of_parts(self, graph: G, seed: int, may_stabilise: bool = True) -> Search[G]:
        """Begin a search of many parts at once, each of which is a graph of its own."""
        config = self._config(graph)
        config = config._replace(threshold=0.0, stable=config.stable and may_stabilise)
        return Search(graph, Context(config, seed))

    def _config(self, graph: Graph) -> Config:
        options = self.options
        config = resolve(
            PRESETS[options.preset],
            graph,
            counts_nodes=options.objective.counts_nodes,
            leiden=options.leiden,
        )
        return config._replace(
            stable=config.stable or options.stable,
            min_size=min(options.min_size or 1, MAX_NODES),
            p=options.p,
            threshold=options.threshold,
            total_weight=self.outline.scale.total or 1.0,
        )

    def quality(self, graph: G, partition: Partition) -> float:
        """Score a partition of the open graph, in the user's unit."""
        return quality(graph, partition) * self.unit

    def of_nodes(self, partition: Partition) -> Partition:
        """Turn a partition of the open graph into one of the user's nodes."""
        groups = self.constraints.groups
        return partition if groups is None else project(partition, groups)

    def solution(
        self, final: Partition, resolution: float, seed: int, levels: list[Partition] | None = None
    ) -> Solution:
        """The graph is opened again when the solution's quality or levels are first read."""

        def find_quality() -> float:
            if not final.k:
                return 0.0
            with self.open(resolution) as graph:
                return self.quality(graph, final)

        def find_levels() -> Memberships:
            found = levels or [final]
            if levels is None and final.k:
                with self.open(resolution) as graph:
                    found = self.search(graph, seed).levels_within(final, self.start)
            return [by_falling_size(self.of_nodes(level)) for level in found]

        return Solution(
            self.outline.nodes,
            self.of_nodes(final),
            self.question(resolution),
            quality=find_quality,
            levels=find_levels,
        )

    def question(self, resolution: float) -> Question:
        """Return what a result remembers, so that it can be scored and searched for again."""
        options = self.options
        weight = options.weight
        if weight is ... or (isinstance(weight, str) and weight == "weight"):
            names = self.outline.weight_names
            weight = None if None in names else names[0]
        return Question(
            objective=options.objective.name,
            resolution=resolution,
            weight=weight,
            node_weights=self.sizes,
            fixed=self.constraints.fixed,
            max_size=options.max_size,
            min_size=options.min_size,
            n_communities=options.n_communities,
            preset=options.preset,
            aliases=self.outline.ids.aliases,
            total=self.outline.total_weight,
            two_mode=self.outline.is_two_mode,
        )


def prepare(graph: Any, options: Options, as_host: bool = False) -> tuple[ConvertedGraph, Options]:
    """Convert any graph, and resolve the options that name its attributes.

    With `as_host`, the weights are found by the rule of the graph's own library.
    """
    converted = read_graph(graph, options.weight, options.n_jobs, as_host=as_host)
    return converted, options.with_per_node(partial(look_up, graph))


def local_problem(graph: ConvertedGraph, options: Options) -> Problem[LocalGraph]:
    sizes = None if options.node_weights is None else read_sizes(options.node_weights, graph.ids)
    constraints = read_constraints(options, graph.ids)
    start = None
    if options.initial is not None:
        label, _ = read_labels(options.initial, graph.ids, options.spelt("initial"))
        start = constraints.feasible(completed(label))
    return problem_of(graph, options, sizes, constraints, start)


def problem_of(
    graph: ConvertedGraph,
    options: Options,
    sizes: Floats | None,
    constraints: Constraints,
    start: Partition | None,
) -> Problem[LocalGraph]:
    """Make a problem whose per-node options have been read already."""
    objective = options.objective
    objective.check(graph, has_sizes=sizes is not None)

    @contextmanager
    def open_graph(resolution: float) -> Iterator[LocalGraph]:
        with Threads(options.n_jobs, len(graph)) as threads:
            yield constraints.applied(objective.opened(graph, resolution, sizes, threads))

    return Problem(
        outline=graph,
        options=options,
        open=open_graph,
        unit=objective.unit(objective.scale_of(graph)),
        sizes=sizes,
        start=start,
        constraints=constraints,
    )
