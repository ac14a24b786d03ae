"""CSRGraph: a graph that is converted once."""

from dataclasses import dataclass
from typing import Any

from .model.converted import ConvertedGraph
from .model.labels import node_list
from .runtime.lazy import lazy
from .storage.formats import graph_state, load_graph
from .storage.versions import State


@dataclass(frozen=True, eq=False, repr=False)
class CSRGraph:
    """An immutable graph, converted once and ready for any number of searches.

    Make one with any of the ``from_*`` functions. It shares no arrays with its source, and its
    length is its number of nodes. It can stand in for `G` in the functions of the NetworkX backend.

    Examples
    --------
    >>> import nx_synclouvain as sl
    >>> graph = sl.from_edges(["a", "b"], ["b", "c"])
    >>> graph.nodes, len(graph), graph.is_directed()
    (['a', 'b', 'c'], 3, False)
    """

    __networkx_backend__ = "synclouvain"

    _converted: ConvertedGraph

    @property
    def nodes(self) -> list[Any]:
        """The nodes, in the order that memberships follow."""
        return self._node_list

    @lazy
    def _node_list(self) -> list[Any]:
        return node_list(self._converted.nodes)

    def is_directed(self) -> bool:
        """Whether the edges have a direction."""
        return self._converted.directed

    def __len__(self) -> int:
        return len(self._converted)

    def __repr__(self) -> str:
        kind = "directed" if self.is_directed() else "undirected"
        return f"<CSRGraph: {kind}, {len(self)} nodes, {self._converted.linked_pairs} linked pairs>"

    def __getstate__(self) -> State:
        return graph_state(self._converted)

    def __setstate__(self, state: State) -> None:
        vars(self)["_converted"] = load_graph(state)


def converted_in(graph: CSRGraph) -> ConvertedGraph:
    """Return the graph as the rest of the package knows it."""
    return graph._converted
