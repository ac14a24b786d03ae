"""Two-mode data, such as users by items, to CSRGraph. A node is (0, id) or (1, id), by its side."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..core.runtime.cores import usable_cores
from ..graph import CSRGraph
from ..model.labels import Nodes, node_list
from .build import check_size, graph_from_edges
from .columns import Values
from .doubtful_ids import warn_of_doubtful_ids


def two_mode_graph(
    sides: tuple[Nodes, Nodes],
    first: np.ndarray,
    second: np.ndarray,
    weights: Values | None,
    place: str = "",
) -> CSRGraph:
    """The ends are places in their own side.

    Every edge is an arc from the first side to the second. Directed modularity then expects
    edges only across the sides, which makes it Barber's.
    """
    check_size(sum(map(len, sides)))
    nodes: list[Any] = []
    for side, ids in enumerate(sides):
        warn_of_doubtful_ids(ids)
        nodes += [(side, node) for node in node_list(ids)]
    second = second.astype(np.int64) + len(sides[0])
    graph = graph_from_edges(
        nodes, first, second, weights, True, place=place, n_jobs=usable_cores()
    )
    return replace(graph, _first_side=len(sides[0]))
