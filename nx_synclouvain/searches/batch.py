"""Many graphs in one call."""

from collections.abc import Iterable, Mapping, Set
from functools import partial
from typing import Any, cast

from ..inputs.any_graph import is_one_graph, look_up, read_graph, read_hosted
from ..inputs.building import EdgeList, edge_list_of
from ..model.solution import Solution
from ..problem.checks import check_stack
from ..problem.options import Options, check_keywords
from ..problem.progress import counted
from ..result import Result
from ..tuning import MOST_MEMBER_SIZE, MOST_UNION_SIZE
from .run import run
from .union import allows_union, fits_union, has_plain_edges, size_of, solve_union


def sync_louvain_batch(graphs: Iterable[Any], **options: Any) -> list[Result]:
    """Find the communities of each of many graphs. On small ones that is far faster than a loop.

    Each graph has its own null model and unit of weight, and each result has the guarantees of
    `sync_louvain`. One list of graphs and one seed give one list of results.

    Parameters
    ----------
    graphs : iterable
        Of anything that `sync_louvain` takes. It is read in pieces, so it may be a generator.
    **options
        Those of `sync_louvain`. `node_weights`, `initial` and `fixed` must name an attribute that
        every graph has.

    Returns
    -------
    list of Result
        In the order of the graphs.

    Examples
    --------
    >>> import networkx as nx
    >>> results = sync_louvain_batch((nx.ring_of_cliques(k, 4) for k in (2, 3, 5)), seed=0)
    >>> [len(result) for result in results]
    [2, 3, 5]
    """
    checked = check_keywords("sync_louvain_batch", options)
    for name in ("node_weights", "initial", "fixed"):
        if not isinstance(getattr(checked, name), str | None):
            raise ValueError(
                f"{name} has values for the nodes of one graph, so it cannot apply to a batch; "
                "store them in an attribute of each graph, and pass its name"
            )
    if is_one_graph(graphs) or isinstance(graphs, str | bytes | Mapping | Set):
        raise TypeError(
            f"graphs must be a list or an iterator of graphs, not {type(graphs).__name__}"
        )
    check_stack(graphs, "graphs")
    batch = GraphBatch(checked.for_repeats(checked.draw_seed()))
    for graph in counted(graphs, checked.progress):
        batch.add(graph)
    return batch.finish()


class GraphBatch:
    """Small graphs wait here until they fill a union. Others are searched at once."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._allows_union = allows_union(options)
        self._solutions: dict[int, Solution] = {}  # by position
        self._waiting: dict[int, EdgeList] = {}
        self._waiting_size = 0

    def add(self, graph: Any) -> None:
        position = len(self._solutions) + len(self._waiting)
        try:
            self._add(graph, position)
        except (TypeError, ValueError) as error:
            error.args = (f"in graph {position} of the batch: {error}",)
            raise
        if self._waiting_size >= MOST_UNION_SIZE:
            self._solve_waiting()

    def finish(self) -> list[Result]:
        self._solve_waiting()
        return [Result(self._solutions[position]) for position in range(len(self._solutions))]

    def _add(self, graph: Any, position: int) -> None:
        options = self._options
        converted = None
        edges = read_hosted(graph, options.weight)
        if edges is None:
            converted = read_graph(graph, options.weight, options.n_jobs)
            if converted.linked_pairs <= MOST_MEMBER_SIZE and has_plain_edges(converted):
                edges = edge_list_of(converted)
        if edges is not None and self._allows_union and fits_union(edges, options):
            self._waiting[position] = edges
            self._waiting_size += size_of(edges)
            return
        if converted is None:
            converted = cast(EdgeList, edges).converted(options.n_jobs)
        self._solutions[position] = run(converted, options.with_per_node(partial(look_up, graph)))

    def _solve_waiting(self) -> None:
        for directed in (False, True):
            members = {k: edges for k, edges in self._waiting.items() if edges.directed == directed}
            if members:
                found = solve_union(
                    list(members.values()), self._options, self._options.draw_seed()
                )
                self._solutions.update(zip(members, found, strict=True))
        self._waiting = {}
        self._waiting_size = 0
