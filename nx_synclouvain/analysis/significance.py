"""Whether a partition scores higher than those of random graphs with the same degrees."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..building import graph_from_edges
from ..core.graph.building.rewiring import rewire
from ..core.runtime.chance import keys_from
from ..core.runtime.dtypes import every
from ..driver.constraints import CountError
from ..driver.options import Options, check_count_argument
from ..driver.progress import counted
from ..driver.run import run
from ..driver.score import quality_of
from ..graph import CSRGraph
from ..model.stored import State, check_version
from .partitions import place

VERSION = 1  # of the pickle
TIE = 1e-9  # relative: qualities this close differ by rounding


@dataclass(frozen=True, eq=False)
class Significance:
    """What `significance` found.

    Attributes
    ----------
    quality : float
        Of the partition that was given.
    null : numpy.ndarray
        The quality that the search reached on each random graph.
    z : float
        By how many of their standard deviations `quality` exceeds their mean. NaN for one run.
    p : float
        The share of all graphs, the given one included, that score at least as high.
    """

    quality: float
    null: np.ndarray
    z: float
    p: float

    def __repr__(self) -> str:
        chance = f"{self.null.mean():.4g} by chance"
        return (
            f"<Significance: quality {self.quality:.4g}, {chance}, z={self.z:.3g}, p={self.p:.3g}>"
        )

    def __getstate__(self) -> State:
        return {"version": VERSION, **vars(self)}

    def __setstate__(self, state: State) -> None:
        check_version(state, VERSION)
        vars(self).update({name: value for name, value in state.items() if name != "version"})


def significance(graph: Any, result: Any, *, runs: int = 20, **options: Any) -> Significance:
    """Compare a partition's quality with what the same search finds in random graphs.

    The random graphs have the same degrees, and the same weights in a random order.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes.
    result : Result, list of sets, mapping, membership or VertexClustering
        A `Result` brings its weights, objective, resolution, constraints and preset.
    runs : int
        The number of random graphs. `p` is at least ``1 / (runs + 1)``.
    **options
        Those of `sync_louvain`, such as `seed` and `progress`.

    Returns
    -------
    Significance
        With `quality`, `null`, `z` and `p`.

    Examples
    --------
    >>> import networkx as nx, nx_synclouvain as sl
    >>> G = nx.les_miserables_graph()
    >>> significance(G, sl.sync_louvain(G, seed=0), seed=0).z > 3
    True
    """
    runs = check_count_argument("runs", runs)
    placed = place(graph, result, options.get("weight", ...))
    checked = placed.options(
        "significance", {"preset": placed.asked.preset or "balanced", **options}
    )
    if checked.initial is not None:
        raise ValueError("initial makes no sense in significance; omit it")
    quality = quality_of(placed.graph, checked, placed.partition)
    seed = checked.draw_seed()
    quiet = replace(checked, seed=random.Random(seed), progress=False)
    graphs = random_graphs(placed.graph, seed + 1, checked.n_jobs)
    null = np.array([_search(next(graphs), quiet) for _ in counted(range(runs), checked.progress)])
    noise = TIE * max(abs(quality), float(np.abs(null).max()), TIE)
    excess, spread = quality - float(null.mean()), float(null.std(ddof=1)) if runs > 1 else math.nan
    z = excess / spread if not spread <= noise else math.copysign(math.inf, excess)
    p = (1 + np.count_nonzero(null >= quality - noise)) / (1 + runs)
    return Significance(quality, null, 0.0 if abs(excess) <= noise else z, float(p))


def random_graphs(graph: CSRGraph, seed: int, n_jobs: int) -> Iterator[CSRGraph]:
    """Each is rewired from the last. Loops stay where they are."""
    (edges, loop), keys = graph._edges(), keys_from(seed)
    while True:
        rewire(edges.source, edges.target, graph.is_directed(), keys)
        np.random.default_rng(keys()).shuffle(edges.weight)
        columns = edges.with_loops(every(len(graph)), loop)
        rewired = graph_from_edges(graph._nodes, *columns, graph.is_directed(), n_jobs=n_jobs)
        yield replace(rewired, _first_side=graph._first_side)


def _search(graph: CSRGraph, options: Options) -> float:
    """A random graph may fall into more components than `n_communities`."""
    try:
        found = run(graph, options)
    except CountError:
        found = run(graph, replace(options, n_communities=None))
    if found.resolution == options.resolution:
        return found.quality
    return quality_of(graph, options, found._partition)
