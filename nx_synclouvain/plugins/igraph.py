"""The igraph method. Every import of the package loads this, so heavy imports come late."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from ..problem.foreign import refuse_unknown

# These are igraph's names.
SPELLING = {"objective": "objective_function", "initial": "initial_membership"}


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
    resolution: float | str = 1,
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
    resolution : float or "auto"
        Higher values give smaller communities. With "auto" the graph picks it.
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
        value, on the scale of `community_leiden`'s, and its `resolution` is where that is measured.

    Examples
    --------
    >>> import igraph
    >>> round(igraph.Graph.Famous("Zachary").community_sync_louvain(seed=0).modularity, 4)
    0.4198
    """
    from ..problem.options import check_options
    from .igraph_search import clusterings

    options = check_options(locals(), SPELLING)
    found = clusterings(self, weights, options, every_level=bool(return_levels))
    return found if return_levels else found[0]
