"""One search of an open graph. `Problem.search` makes it."""

from dataclasses import dataclass
from itertools import islice
from typing import Generic, TypeVar

from ..core.graph.interface import Graph
from ..core.graph.local import LocalGraph
from ..core.graph.quality import quality
from ..core.multilevel.best_partition import best_partition
from ..core.multilevel.candidate import Candidate
from ..core.multilevel.context import Context
from ..core.multilevel.min_size.enforcing import search_with_min_size
from ..core.multilevel.scheme import comparable, finish
from ..core.multilevel.user_levels import levels_within, nested_levels
from ..core.partition import Partition, singletons

G = TypeVar("G", bound=Graph)


@dataclass(frozen=True, eq=False, repr=False)
class Search(Generic[G]):
    """Its partitions are of the open graph, and each call goes on with the same random seeds."""

    graph: G
    context: Context

    def on(self, graph: G) -> "Search[G]":
        """Go on with another graph that was made from this one."""
        return Search(graph, self.context)

    def at_resolution(self, factor: float) -> "Search[G]":
        return self.on(self.graph.at_resolution(factor))

    def communities(self, start: Partition | None = None) -> Partition:
        return self.communities_and_levels(start)[0]

    def communities_and_levels(
        self, start: Partition | None, max_level: int | None = None
    ) -> tuple[Partition, list[Partition] | None]:
        """The levels are None unless they come for free, as they do in Algorithm 1."""
        config = self.context.config
        if config.min_size > 1:
            assert isinstance(self.graph, LocalGraph)
            return search_with_min_size(self.graph, self.context, start), None
        if config.steps:
            return best_partition(self.graph, self.context, start), None
        levels = list(islice(nested_levels(self.graph, self.context, start), max_level))
        levels = levels or [singletons(self.graph.n)]
        return levels[-1], levels

    def levels_within(self, final: Partition, start: Partition | None) -> list[Partition]:
        return levels_within(self.graph, final, self.context, start)

    def stabilised(self, partition: Partition) -> Partition:
        """Move nodes and merge communities until none of that gains."""
        start = comparable(Candidate(self.graph, partition), self.context)
        return finish(start, self.context, stable=True).partition

    def report(self, final: Partition) -> None:
        """Show the final state on the progress bar, if there is one."""
        context = self.context
        if context.observer is not None:
            context.report(level=None, communities=final.k, quality=quality(self.graph, final))
