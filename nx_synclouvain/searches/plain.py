"""The package's own entry point."""

from typing import Any

from ..problem.options import check_options
from ..problem.problem import prepare
from ..result import Result
from .run import run


def sync_louvain(
    graph: Any,
    *,
    weight: Any = ...,
    objective: str = "modularity",
    resolution: float | str = 1.0,
    node_weights: Any = None,
    initial: Any = None,
    fixed: Any = None,
    max_size: int | None = None,
    min_size: int | None = None,
    n_communities: int | None = None,
    preset: str = "balanced",
    p: float = 0.8,
    threshold: float = 1e-7,
    max_level: int | None = None,
    seed: Any = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Result:
    """Find communities with the synchronized Louvain method.

    Maximises the sum of ``W[i, j] - resolution * P[i, j]`` over the pairs in one community.
    For modularity P is ``out[i] * in[j] / m`` and the sum is divided by the total weight m.
    For the constant Potts model P is ``size[i] * size[j]``.

    Every community is connected, unless `fixed` rules that out. A seed gives the same result on any
    number of threads. The method is that of Browet, Absil and Van Dooren, "Fast community
    detection using local neighbourhood search" (arXiv:1308.6276).

    Parameters
    ----------
    graph : CSRGraph, NetworkX graph, igraph graph, square matrix, table or AnnData
        Anything but a `CSRGraph` is converted with the defaults of its ``from_*`` function. A table
        with the columns `source` and `target` lists undirected edges, and any other is an adjacency
        table. An AnnData object is its neighbour graph, with the columns of `obs` as attributes.
    weight : attribute name or None, optional
        The edge attribute of a NetworkX or igraph graph, or a column of a table of edges; None is
        unweighted. The default is ``"weight"``, in any letter case, if the graph has it.
    objective : {"modularity", "cpm", "signed", "signed-asymmetric"}
        The score to maximise, in any letter case. All but modularity take negative weights.
    resolution : float or "auto"
        0 or more. Higher values give smaller communities. "auto" picks that of the best
        communities which persist when it changes, and the result's `resolution` says which.
    node_weights : sequence, mapping or attribute name, optional
        CPM's node sizes; 1 by default.
    initial : membership, mapping, list of sets or Result, optional
        A partition to start from. Nodes that it leaves out start alone. The result is never worse.
    fixed : like `initial`, optional
        Nodes with one label end together, and nodes with different labels apart. Others are free.
    max_size : int, optional
        No community has more nodes.
    min_size : int, optional
        No community has fewer nodes, except where a whole component has.
    n_communities : int, optional
        Find exactly so many. The resolution is searched, from `resolution` on.
    preset : {"balanced", "fast", "strong", "paper"}
        How much time to trade for quality.
    p : float
        In (0, 1]: the probability that a node which would gain in the paper's Switch does switch.
    threshold : float
        A level that gains no more than this share of the total weight is the last.
    max_level : int, optional
        Return this level of the hierarchy, counted from 1, if it has that many.
    seed : int, random.Random, numpy.random.Generator or RandomState, optional
        None draws from Python's `random` module.
    n_jobs : int, optional
        The number of threads. None or -1 is every core that the process may use, -2 all but one.
    progress : bool
        Show a progress bar on stderr.

    Returns
    -------
    Result
        With `nodes`, `membership`, `communities`, `sizes`, `quality` and `levels`.

    Examples
    --------
    >>> import networkx as nx
    >>> result = sync_louvain(nx.barbell_graph(3, 0), seed=0)
    >>> result.communities, round(result.quality, 4)
    ([{0, 1, 2}, {3, 4, 5}], 0.3571)
    """
    converted, options = prepare(graph, check_options(locals()))
    return Result(run(converted, options))
