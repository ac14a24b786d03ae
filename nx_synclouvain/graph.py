"""CSRGraph: a graph that is converted once."""

from collections.abc import Hashable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from .core.graph.building.sort import Matrix
from .core.graph.local import LocalGraph
from .core.graph.rows import Rows
from .core.runtime.dtypes import Floats, Ids, Offsets, Pairs, for_kernels
from .core.runtime.threads import Threads
from .model.edges import Edges, edges_of
from .model.labels import NodeIds, Nodes, node_list
from .model.stored import VERSION, State, require, stored_array, stored_matrix, upgraded
from .model.volumes import loops_of
from .null_model import NullModel, Strengths, null_model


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

    _nodes: Nodes
    _indptr: Offsets  # of (W + Wᵀ) / (2·peak), without its diagonal
    _indices: Ids
    _weights: Floats  # one for each entry, or a single one for all
    _strengths: Strengths
    _directed: bool
    _weight_names: tuple[Hashable, ...]  # the values of NetworkX's `weight` that mean these weights
    _symmetric: bool  # whether W is, up to rounding
    _arcs: Matrix | None = None  # of a directed graph: W / peak, without its diagonal
    _first_side: int | None = None  # of a two-mode graph: so many nodes come first, and are sources
    _aliases: list[Any] | None = None  # the names of an igraph graph's vertices

    @property
    def nodes(self) -> list[Any]:
        """The nodes, in the order that memberships follow."""
        return node_list(self._nodes)

    def is_directed(self) -> bool:
        """Whether the edges have a direction."""
        return self._directed

    def __len__(self) -> int:
        return len(self._nodes)

    def __repr__(self) -> str:
        kind = "directed" if self._directed else "undirected"
        return f"<CSRGraph: {kind}, {len(self)} nodes, {len(self._indices) // 2} linked pairs>"

    def __getstate__(self) -> State:
        return {"version": VERSION, **_plain_state(vars(self))}

    def __setstate__(self, state: State) -> None:
        state = upgraded(state, _plain_state)
        state = {"arcs": None, "first_side": None, **state, **_checked_arrays(state)}
        if "aliases" not in state:
            state["aliases"] = None
            if isinstance(state["nodes"], range):  # Before format 4, these could also be ids.
                state["nodes"] = np.arange(len(state["nodes"]))
        aliases = state["aliases"]
        require(aliases is None or len(aliases) == len(state["nodes"]), "its names do not fit")
        vars(self).update({f.name: state[f.name.removeprefix("_")] for f in fields(self)})

    @property
    def _ids(self) -> NodeIds:
        return NodeIds(self._nodes, self._aliases)

    @property
    def _total(self) -> float:
        """Of the absolute weights in W, as the user gave them."""
        return 2 * self._strengths.total * self._strengths.peak

    def _with_peak(self, peak: float) -> "CSRGraph":
        """The same graph in the unit in which its largest weight is `peak`."""
        return replace(self, _strengths=self._strengths._replace(peak=peak))

    def _edges(self) -> tuple[Edges, Floats]:
        """With the user's weights, and each node's loop."""
        if self._directed and self._arcs is None:
            raise ValueError(
                "this graph was stored by a release that did not keep the directions of its "
                "edges; convert it again"
            )
        edges = edges_of(
            self._arcs or Matrix(self._indptr, self._indices, self._weights), self._directed
        )
        return edges._replace(weight=edges.weight * self._strengths.peak), self._loops()

    def _loops(self) -> Floats:
        with Threads(1, 0) as threads:
            loop = loops_of(self._for_search(self._strengths.out_in, threads), self._strengths)
        return loop * self._strengths.peak / (1 if self._directed else 2)

    def _null_model(self, objective: str, resolution: float, sizes: Floats | None) -> NullModel:
        strengths, first_side = self._strengths, self._first_side
        return null_model(
            strengths, objective, resolution, sizes, self._symmetric, first_side, self._directed
        )

    def _for_search(self, volume: Pairs, threads: Threads) -> LocalGraph:
        indptr = for_kernels(self._indptr)
        rows = Rows.of(
            indptr[:-1], indptr[1:], for_kernels(self._indices), for_kernels(self._weights)
        )
        signed = self._strengths.negative is not None
        return LocalGraph(
            for_kernels(volume), self._strengths.loops, signed, len(self._indices), threads, rows
        )


def _plain_state(attributes: State) -> State:
    state = {name.removeprefix("_"): value for name, value in attributes.items()}
    state["strengths"], arcs = state["strengths"]._asdict(), state.get("arcs")
    return {"symmetric": not state["directed"], **state, "arcs": arcs and tuple(arcs)}


def _checked_arrays(state: State) -> State:
    """The kernels check no index, so nothing that a file says is taken on trust."""
    n, strengths = len(state["nodes"]), Strengths(**state["strengths"])
    rows = stored_matrix([state[part] for part in ("indptr", "indices", "weights")], n, True)
    out_in, loop = stored_array(strengths.out_in, np.float64, "strengths", (n, 2)), strengths.loop
    loop = None if loop is None else stored_array(loop, np.float64, "list of loops", (0,), (n,))
    return {
        **dict(zip(("indptr", "indices", "weights"), rows, strict=True)),
        "strengths": strengths._replace(out_in=out_in, loop=loop),
        "arcs": state.get("arcs") and stored_matrix(state["arcs"], n, False),
    }
