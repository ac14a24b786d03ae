"""CSRGraph: a graph that is converted once."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .core.graph.local import LocalGraph
from .core.graph.rows import Rows
from .core.runtime.dtypes import Floats, Ids, Offsets, Pairs, for_kernels
from .core.runtime.threads import Threads
from .model.stored import VERSION, State, upgraded
from .null_model import Strengths

Nodes = Sequence[Hashable] | np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class CSRGraph:
    """An immutable graph, converted once and ready for any number of searches.

    Make one with `from_networkx`, `from_igraph`, `from_scipy` or `from_edges`. It can stand in
    for `G` in NetworkX's `louvain_communities`, `louvain_partitions` and `modularity`.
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

    @property
    def nodes(self) -> list[Any]:
        """The nodes, in the order that memberships follow."""
        return node_list(self._nodes)

    def is_directed(self) -> bool:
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
        state = {**state, "strengths": Strengths(**state["strengths"])}
        vars(self).update({f.name: state[f.name.removeprefix("_")] for f in fields(self)})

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
    return {"symmetric": not state["directed"], **state, "strengths": state["strengths"]._asdict()}


def node_list(nodes: Nodes) -> list[Any]:
    """Python's own values, except for times, which would become integers."""
    return list(
        nodes.tolist() if isinstance(nodes, np.ndarray) and nodes.dtype.kind not in "mM" else nodes
    )
