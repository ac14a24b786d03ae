"""Many searches of like graphs, as the reports and the consensus need them."""

from collections.abc import Iterable, Iterator
from itertools import islice
from operator import attrgetter

from ..core.multilevel.presets import PRESETS
from ..inputs.building import edge_list_of
from ..model.converted import ConvertedGraph
from ..model.solution import Solution
from .options import Options
from .run import run
from .union import LARGEST_WEIGHT, allows_union, solve_union

# Up to so many nodes and edges, several searches in a union cost less than one search alone.
MOST_TINY_SIZE = 600
TRIES = 5  # The best of so many is about as good as what `balanced` finds on a tiny graph alone.
GRAPHS_AT_ONCE = 32


def run_each(graphs: Iterable[ConvertedGraph], options: Options) -> Iterator[Solution]:
    """Search each graph about as well as `run` does, and tiny ones sooner."""
    remaining = iter(graphs)
    for first in remaining:
        if not _is_tiny(first, options):
            yield run(first, options)
            continue
        some = [first, *islice(remaining, GRAPHS_AT_ONCE - 1)]
        if not all(_is_tiny(graph, options) and graph.directed == first.directed for graph in some):
            yield from (run(graph, options) for graph in some)
            continue
        tries = TRIES if PRESETS[options.preset].side_by_side else 1
        members = [member for member in map(edge_list_of, some) for _ in range(tries)]
        found = solve_union(members, options, options.draw_seed())
        for start in range(0, len(found), tries):
            yield max(found[start : start + tries], key=attrgetter("quality"))


def _is_tiny(graph: ConvertedGraph, options: Options) -> bool:
    size = len(graph) + graph.linked_pairs
    is_plain = has_plain_edges(graph) and not options.objective.refusal(graph)
    return 0 < size <= MOST_TINY_SIZE and allows_union(options) and is_plain


def has_plain_edges(graph: ConvertedGraph) -> bool:
    """Tell whether a list of edges says all about the graph, and suits a union."""
    is_usual = graph.negative_edge is None and graph.peak < LARGEST_WEIGHT
    return is_usual and not graph.is_two_mode and graph.knows_directions
