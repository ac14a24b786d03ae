"""The entry point for temporal and multiplex graphs."""

from operator import attrgetter
from typing import Any

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.graph.quality import quality
from ..core.grouping import by_falling_size
from ..core.partition import Partition, overlay, singletons
from ..inputs.per_node import read_sizes
from ..model.labels import NodeIds
from ..problem.checks import real_or_nan
from ..problem.options import Options, check_keywords, refuse_beyond_plain_search
from ..problem.problem import Problem
from ..problem.progress import progress_bar
from ..problem.search import Search
from ..runtime.dtypes import Floats, Ids
from ..searches.run import warn_that_all_are_alone
from ..tuning import MOST_RENAMINGS
from .reading import Layers, read_layer_weights, read_layers
from .result import MultilayerResult
from .supra_graph import layered_problem
from .ties import ties_of

NOT_FOR_LAYERS = ("initial", "fixed", "max_size", "min_size", "n_communities", "max_level")


def multilayer(
    layers: Any,
    *,
    coupling: float = 1.0,
    ordered: bool = True,
    layer_weights: Any = None,
    exact_ids: bool = False,
    **options: Any,
) -> MultilayerResult:
    """Find communities that run through the layers of a temporal or multiplex graph.

    Maximises the multilayer modularity of Mucha, Richardson, Macon, Porter and Onnela (Science,
    2010). Each layer has its own null model, and each node is tied to itself across layers.
    At the end no move of a node in one layer gains, and no renaming of a layer's communities.
    Under a signed objective that is not promised, since the communities must stay connected.

    Parameters
    ----------
    layers : list or dict of graphs
        Each is anything that `sync_louvain` takes. Nodes are matched by their ids, which in an
        igraph graph are the attribute `name`, else `_nx_name`, else `id`. A node may be missing
        from some layers, unless nodes have only their positions, as in a matrix.
    coupling : float
        The weight of a tie, 0 or more. With 0 the layers are searched apart, and with `math.inf`
        each node has one community in all its layers.
    ordered : bool
        Whether ties join only successive layers, as for time, or every two. The latter may make
        at most 10 million ties, or ten for each edge if that is more.
    layer_weights : sequence, or mapping by layer, optional
        A factor on each layer's term, 0 or more.
    exact_ids : bool
        Match the ids exactly as they are spelt, as in `from_edges`.
    **options
        `sync_louvain`'s `weight`, `objective`, `resolution`, `node_weights`,
        `preset` (all but "paper"), `seed`, `n_jobs` and `progress`.

    Returns
    -------
    MultilayerResult

    Examples
    --------
    >>> import networkx as nx
    >>> monday, tuesday = nx.Graph(["ab", "bc", "ac", "de"]), nx.Graph(["ab", "cd", "de", "ce"])
    >>> found = multilayer([monday, tuesday], coupling=0.5, seed=0)
    >>> found.memberships[0]["c"], found.memberships[1]["c"], found.flexibility["c"]
    (0, 1, 1.0)
    """
    checked = check_keywords("multilayer", options, refused=NOT_FOR_LAYERS)
    refuse_beyond_plain_search("multilayer", checked)
    if checked.picks_resolution:
        raise ValueError(
            "resolution='auto' is chosen on a single graph, so it cannot apply to layers; pass a "
            "number, such as the resolution that sync_louvain picks for a typical layer"
        )
    if isinstance(coupling, bool) or not real_or_nan(coupling) >= 0:
        raise ValueError(f"coupling must be a number, 0 or more, not {coupling!r}")
    if not isinstance(ordered, bool | np.bool_):
        raise ValueError(f"ordered must be True or False, not {ordered!r}")
    coupling = float(coupling)
    ordered = bool(ordered)
    read = read_layers(layers, checked, exact_ids)
    weights = read_layer_weights(layer_weights, read.keys)
    sizes = None
    if checked.node_weights is not None:
        sizes = read_sizes(checked.node_weights, NodeIds(read.nodes))
    ties = ties_of(read, coupling, ordered)
    problem = layered_problem(
        read, checked, weights=weights, coupling=coupling, ties=ties, sizes=sizes
    )
    found, score = _solve(problem, read, ties, ordered)
    _warn_if_all_alone(found, read, weights, sizes, checked)
    return MultilayerResult(
        keys=read.keys,
        nodes=read.nodes,
        node=read.node,
        layer=read.layer,
        membership=by_falling_size(found),
        ordered=ordered,
        quality=score,
        resolution=checked.resolution,
    )


def _solve(
    problem: Problem[LocalGraph], layers: Layers, ties: tuple[Ids, Ids], ordered: bool
) -> tuple[Partition, float]:
    """Return the communities of the state nodes, and their quality."""
    options = problem.options
    if not len(problem.outline):
        return singletons(0), 0.0
    with problem.open(options.resolution) as graph:
        with progress_bar(options.progress, problem.unit) as observer:
            search = problem.search(graph, options.draw_seed(), observer)
            found = search.communities()
        if len(ties[0]):
            found = _with_best_names(search, found, layers, ties, ordered)
        return problem.of_nodes(found), problem.quality(graph, found)


def _with_best_names(
    search: Search[LocalGraph],
    found: Partition,
    layers: Layers,
    ties: tuple[Ids, Ids],
    ordered: bool,
) -> Partition:
    """Renaming may open moves and merges that gain, and those may open another renaming."""
    from .renaming import renamed  # This loads SciPy.

    for _ in range(MOST_RENAMINGS):
        better = renamed(found, layers.layer, ties, ordered)
        if better is None:
            break
        better = search.stabilised(better)
        # Under a signed null model, connecting the renamed communities may lose more.
        if search.graph.signed_null_model and quality(search.graph, better) <= quality(
            search.graph, found
        ):
            break
        found = better
    return found


def _warn_if_all_alone(
    found: Partition, layers: Layers, weights: Floats, sizes: Floats | None, options: Options
) -> None:
    """The ties may still join each node with itself."""
    weighted = zip(layers.graphs, weights, strict=True)
    linked = [graph for graph, weight in weighted if weight and graph.linked_pairs]
    if linked and overlay(found, Partition(layers.layer, len(layers.keys))).k == len(layers.node):
        warn_that_all_are_alone(max(linked, key=attrgetter("peak")), sizes, options)
