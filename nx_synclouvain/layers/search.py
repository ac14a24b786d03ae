"""The entry point for temporal and multiplex graphs."""

import math
from operator import attrgetter
from typing import Any

import numpy as np

from ..core.graph.quality import quality
from ..core.multilevel.context import Candidate, Context
from ..core.multilevel.presets import PRESETS, resolve
from ..core.multilevel.scheme import finish
from ..core.multilevel.warm_start import best_partition
from ..core.partition import Partition, by_falling_size, overlay, project, singletons
from ..core.runtime.dtypes import Floats, Ids
from ..core.runtime.threads import Threads
from ..driver.options import as_number, check_keywords, refuse_beyond_plain_search
from ..driver.progress import progress_bar
from ..driver.run import warn_that_nothing_gains
from ..inputs.per_node import read_sizes
from ..model.labels import NodeIds
from .reading import Layers, read_layer_weights, read_layers
from .result import MultilayerResult
from .supra_graph import supra_graph, ties_of

MOST_RENAMINGS = 100  # Each gains, so only a coupling that is lost in rounding could go on.
REFUSED = ("initial", "fixed", "max_size", "min_size", "n_communities", "max_level")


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
        `sync_louvain`'s `weight`, `objective` (modularity or CPM), `resolution`, `node_weights`,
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
    checked = check_keywords("multilayer", options, *REFUSED)
    refuse_beyond_plain_search("multilayer", checked)
    if isinstance(coupling, bool) or not as_number(coupling) >= 0:
        raise ValueError(f"coupling must be a number, 0 or more, not {coupling!r}")
    if not isinstance(ordered, bool | np.bool_):
        raise ValueError(f"ordered must be True or False, not {ordered!r}")
    read, coupling, ordered = (
        read_layers(layers, checked, exact_ids),
        float(coupling),
        bool(ordered),
    )
    weights, n = read_layer_weights(layer_weights, read.keys), len(read.node)
    sizes = (
        None
        if checked.node_weights is None
        else read_sizes(checked.node_weights, NodeIds(read.nodes))
    )
    ties = ties_of(read, coupling, ordered)
    found, score = singletons(0), 0.0
    with Threads(checked.n_jobs, n) as threads:
        graph, total, unit = supra_graph(read, weights, coupling, ties, sizes, checked, threads)
        wholes = Partition(read.node, len(read.nodes)) if coupling == math.inf else singletons(n)
        if n:
            graph = graph.contract(wholes) if coupling == math.inf else graph
            preset, cpm = PRESETS[checked.preset], checked.objective == "cpm"
            config = resolve(preset, graph, cpm, False, stable=True, weight=total)
            with progress_bar(checked.progress, unit) as observer:
                context = Context(config, checked.draw_seed(), observer)
                found = best_partition(graph, context)
            if len(ties[0]):
                found = _with_best_names(Candidate(graph, found), read, ties, ordered, context)
            found, score = project(found, wholes), quality(graph, found) * unit
    if checked.objective == "cpm" and n:
        _warn_if_all_alone(found, read, weights, sizes, checked.resolution)
    membership = by_falling_size(found)
    return MultilayerResult(
        read.keys, read.nodes, read.node, read.layer, membership, ordered, score
    )


def _with_best_names(
    best: Candidate, layers: Layers, ties: tuple[Ids, Ids], ordered: bool, context: Context
) -> Partition:
    """Renaming may open moves and merges that gain, and those may open another renaming."""
    from .renaming import renamed  # which loads SciPy

    for _ in range(MOST_RENAMINGS):
        if (better := renamed(best.partition, layers.layer, ties, ordered)) is None:
            break
        best = finish(Candidate(best.graph, better), context, stable=True)
    return best.partition


def _warn_if_all_alone(
    found: Partition, layers: Layers, weights: Floats, sizes: Floats | None, resolution: float
) -> None:
    """The ties may still join each node with itself."""
    if overlay(found, Partition(layers.layer, len(layers.keys))).k < len(layers.node):
        return
    counted = zip(layers.graphs, weights, strict=True)
    strengths = [graph._strengths for graph, weight in counted if weight and len(graph._indices)]
    if strengths:
        warn_that_nothing_gains(max(strengths, key=attrgetter("peak")), sizes, resolution)
