"""Whether a partition scores higher than those of random graphs."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ..inputs.any_graph import has_named_weights, read_graph
from ..inputs.columns import is_anndata
from ..model.converted import ConvertedGraph
from ..model.solution import resolution_note
from ..problem.checks import check_count_argument
from ..problem.feasibility import CountError
from ..problem.options import DECLARED, Options
from ..problem.progress import counted
from ..problem.score import normalised_question, quality_of
from ..searches.run import run
from ..storage.migrations import migrated_score
from ..storage.versions import State, StoredAsAttributes, version_of
from .any_partition import Placed, lay_on
from .count_tables import as_count_table, random_tables
from .random_graphs import random_graphs

TIE = 1e-9  # Qualities that differ by this share differ only by rounding.
NEARLY_ALL = 0.9  # A graph that links this share of the pairs of nodes counts as complete.


@dataclass(frozen=True, eq=False)
class Significance(StoredAsAttributes):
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
    resolution : float
        At which the qualities are measured.
    """

    _VERSION: ClassVar[int] = 2

    quality: float
    null: np.ndarray
    z: float
    p: float
    resolution: float | None  # The first format lacks it.

    def __repr__(self) -> str:
        quality = f"quality {self.quality:.4g}{resolution_note(self.resolution)}"
        chance = f"{self.null.mean():.4g} by chance"
        return f"<Significance: {quality}, {chance}, z={self.z:.3g}, p={self.p:.3g}>"

    def __setstate__(self, state: State) -> None:
        super().__setstate__(migrated_score(state, version_of(state, newest=self._VERSION)))


def significance(
    graph: Any,
    result: Any,
    *,
    runs: int = 20,
    null: Callable[["np.random.Generator"], Any] | None = None,
    **options: Any,
) -> Significance:
    """Compare a partition's quality with what the same search finds in random graphs.

    By default each node of a random graph has its degree, and about its strength. In a two-mode
    table of counts with few columns, each row has its total.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes.
    result : Result, list of sets, mapping, membership or VertexClustering
        A `Result` brings its weights, objective, resolution, constraints and preset.
    runs : int
        The number of random graphs. `p` is at least ``1 / (runs + 1)``.
    null : function, optional
        ``null(rng)`` gets a NumPy generator, and returns a graph without groups. Pass one where
        the graph is computed from other data, as nearest neighbours are. A correlation matrix and
        an AnnData object are refused without it.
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
    placed = lay_on(graph, result, options.get("weight", ...))
    preset = placed.question.preset or DECLARED["preset"]["default"]
    checked = placed.options("significance", {"preset": preset, **options})
    if checked.initial is not None:
        raise ValueError("initial makes no sense in significance; omit it")
    if null is None and is_anndata(graph):
        raise ValueError(
            "an AnnData object is a graph of nearest neighbours, in which even noise scores higher "
            "than any rewired graph. Pass null=, a function that returns the neighbours of cells "
            "without groups"
        )
    if null is None:
        _refuse_correlations(placed.graph)
    elif not callable(null):
        raise TypeError(f"null must be a function that returns a graph, not {type(null).__name__}")
    seed = checked.draw_seed()
    peak = placed.graph.peak
    normalised, repeats = normalised_question(placed.graph, checked.for_repeats(seed))
    rng = np.random.default_rng(seed)
    if null is not None:
        drawn = _drawn_graphs(null, placed, checked, rng)
        graphs: Iterator[ConvertedGraph] = (each.with_peak(each.peak / peak) for each in drawn)
    elif table := as_count_table(placed.graph):
        graphs = random_tables(normalised, table, rng)
    else:
        graphs = random_graphs(normalised, seed + 1, checked.n_jobs)
    quality = quality_of(normalised, repeats, placed.partition)
    turns = counted(range(runs), checked.progress)
    rivals = np.array([_best_quality(next(graphs), repeats) for _ in turns])
    z, p = _compared(quality, rivals)
    unit = peak if checked.objective.has_weight_unit else 1.0
    with np.errstate(over="ignore"):
        return Significance(quality * unit, rivals * unit, z=z, p=p, resolution=checked.resolution)


def _compared(quality: float, rivals: np.ndarray) -> tuple[float, float]:
    """Return the figures z and p."""
    noise = TIE * max(abs(quality), float(np.abs(rivals).max()), TIE)
    excess = quality - float(rivals.mean())
    spread = float(rivals.std(ddof=1)) if len(rivals) > 1 else math.nan
    p = (1 + np.count_nonzero(rivals >= quality - noise)) / (1 + len(rivals))
    if abs(excess) <= noise:
        return 0.0, float(p)
    return math.copysign(math.inf, excess) if spread <= noise else excess / spread, float(p)


def _refuse_correlations(graph: ConvertedGraph) -> None:
    """If a follows b and b follows c, then a follows c. So even noise has groups of a kind."""
    weights = graph.rows.weights
    n = len(graph)
    if not graph.symmetric or n < 4 or len(weights) < 2:
        return
    # Each node is most like itself, so its loop is the largest weight, and the same for all.
    loops = graph.normalised().loops()
    has_unit_loops = np.allclose(loops, loops[0], rtol=1e-3, atol=0) and 2 * loops[0] > 0.999
    has_unit_diagonal = graph.is_similarity or has_unit_loops
    is_complete = 2 * graph.linked_pairs >= NEARLY_ALL * n * (n - 1)
    # Ratings and votes take a few values, and correlations many.
    is_signed = is_complete and graph.negative_edge and len(np.unique(weights)) > min(n, 21)
    if (has_unit_diagonal and len(np.unique(weights[:10_000])) > 3) or is_signed:
        raise ValueError(
            "the graph looks like a correlation matrix, in which even noise scores higher than any "
            "rewired graph. Pass null=, a function that computes the same matrix from shuffled data"
        )


def _drawn_graphs(
    null: Callable[["np.random.Generator"], Any],
    placed: Placed,
    options: Options,
    rng: "np.random.Generator",
) -> Iterator[ConvertedGraph]:
    weight = placed.question.weight if options.weight is ... else options.weight
    while True:
        given = null(rng)
        is_named = has_named_weights(given) and (weight is None or isinstance(weight, str))
        try:
            yield read_graph(given, weight if is_named else ..., options.n_jobs)
        except (TypeError, ValueError) as error:
            error.args = (f"in the graph that null returned: {error}",)
            raise


def _best_quality(graph: ConvertedGraph, options: Options) -> float:
    """A random graph may fall into more components than `n_communities`."""
    try:
        found = run(graph, options)
    except CountError:
        found = run(graph, replace(options, n_communities=None))
    if found.question.resolution == options.resolution:
        return found.quality
    return quality_of(graph, options, found.partition)
