"""The igraph method. Every import of the package loads this, so heavy imports come late."""

from functools import partial
from typing import Any

SPELLING = {"objective": "objective_function", "initial": "initial_membership"}  # igraph's


def community_sync_louvain(
    self: Any,
    weights: Any = None,
    return_levels: bool = False,
    resolution: float = 1,
    *,
    objective_function: str = "modularity",
    node_weights: Any = None,
    initial_membership: Any = None,
    fixed: Any = None,
    max_size: int | None = None,
    n_communities: int | None = None,
    preset: str = "balanced",
    p: float = 0.8,
    seed: Any = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Any:
    """Find communities with the synchronized Louvain method. The graph may be directed.

    `weights` is an edge attribute's name, or one number for each edge. Returns a
    `VertexClustering` whose `modularity` uses these weights and this resolution, or with
    `return_levels` a list of them, finest first.

    `objective_function` and `initial_membership` are `objective` and `initial` of
    `nx_synclouvain.sync_louvain`, which describes the other options too.
    """
    import numpy as np
    from igraph import VertexClustering

    from ..adapters.igraph import edge_values, read_igraph, vertex_values
    from ..driver.options import check_options
    from ..driver.run import run

    options = check_options(locals(), SPELLING).with_per_node(partial(vertex_values, self))
    values = edge_values(self, weights)
    result = run(read_igraph(self, values, None, options.n_jobs), options)
    # igraph computes `.modularity` from these when it is first read.
    if values is not None and not isinstance(weights, str):
        weights = np.array(values, np.float64)
    parameters = {"weights": weights, "resolution": options.resolution}
    clusterings = [
        VertexClustering(self, membership.tolist(), modularity_params=parameters)
        for membership in (result.levels if return_levels else [result.membership])
    ]
    return clusterings if return_levels else clusterings[0]
