"""The igraph method. Every import of the package loads this, so heavy imports come late."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from ..driver.foreign import refuse_unknown

SPELLING = {"objective": "objective_function", "initial": "initial_membership"}  # igraph's
REMEMBERED = (
    "objective",
    "resolution",
    "node_weights",
    "fixed",
    "max_size",
    "min_size",
    "n_communities",
    "preset",
)


def _explaining_keywords(method: Callable[..., Any]) -> Callable[..., Any]:
    """A call that was `community_leiden`'s is told what takes the place of its arguments."""
    code = method.__code__
    known = set(code.co_varnames[: code.co_argcount + code.co_kwonlyargcount])

    @wraps(method)
    def call(*arguments: Any, **keywords: Any) -> Any:
        refuse_unknown(method.__name__, keywords.keys() - known)
        return method(*arguments, **keywords)

    return call


@_explaining_keywords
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
    min_size: int | None = None,
    n_communities: int | None = None,
    preset: str = "balanced",
    p: float = 0.8,
    seed: Any = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Any:
    """Find communities with the synchronized Louvain method. The graph may be directed.

    Importing `nx_synclouvain` adds this method to `igraph.Graph`.

    Parameters
    ----------
    weights : str or sequence, optional
        An edge attribute's name, or one number for each edge. By default every edge weighs 1.
    return_levels : bool
        Return a list of clusterings, finest first. It always has at least one.
    resolution : float
        Higher values give smaller communities.
    objective_function : {"modularity", "CPM", "signed", "signed-asymmetric"}
    node_weights, initial_membership, fixed : optional
        As `node_weights`, `initial` and `fixed` of `sync_louvain`. Each may name a vertex
        attribute, and a mapping may be keyed by the vertices' names.
    max_size, min_size, n_communities, preset, p, seed, n_jobs, progress : optional
        As in `sync_louvain`.

    Returns
    -------
    igraph.VertexClustering
        Its `modularity` uses these weights and this resolution. Its `quality` is the objective's
        value, on the scale of `community_leiden`'s.

    Examples
    --------
    >>> import igraph
    >>> round(igraph.Graph.Famous("Zachary").community_sync_louvain(seed=0).modularity, 4)
    0.4198
    """
    from dataclasses import replace

    import numpy as np
    from igraph import VertexClustering

    from ..core.partition import renumber
    from ..driver.options import check_options
    from ..driver.problem import prepare
    from ..driver.run import run
    from ..driver.score import normalised, quality_of
    from ..inputs.igraph import edge_values

    options = check_options(locals(), SPELLING)
    if weights is not None and not isinstance(weights, str):
        weights = edge_values(self, weights)  # It may be an iterator, and is read twice.
    graph, options = prepare(self, replace(options, weight=weights), as_host=True)
    result = run(graph, options)
    # igraph computes `.modularity` from these when it is first read.
    if weights is not None and not isinstance(weights, str):
        weights = np.array(weights, np.float64)
    parameters = {"weights": weights, "resolution": options.resolution}
    # Only plain values, so that a pickled clustering opens without this package.
    remembered = {name: getattr(result._asked, name) for name in REMEMBERED}
    graph, options = normalised(graph, replace(options, resolution=result.resolution or 0.0))
    # igraph divides CPM's quality by the total weight too.
    scale = float(graph._strengths.out_in.sum()) if options.objective == "cpm" else 1.0

    def score(membership: Any) -> float:
        return quality_of(graph, options, renumber(membership.astype(np.uint32), len(membership)))

    def clustering(membership: Any, quality: float) -> Any:
        own = {"quality": quality / (scale or 1.0)}
        found = VertexClustering(
            self, membership.tolist(), params=own, modularity_params=parameters
        )
        found._synclouvain_options = remembered
        return found

    if return_levels:
        return [clustering(level, score(level)) for level in result.levels]
    quality = score(result._membership) if options.objective == "cpm" else result.quality
    return clustering(result._membership, quality)
