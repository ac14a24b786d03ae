"""Columns of edges to CSRGraph."""

from itertools import pairwise
from typing import Any

import numpy as np

from ..core.runtime.cores import usable_cores
from ..core.runtime.log import warn
from ..graph import CSRGraph
from .build import graph_from_edges
from .codes import Coded, coded_together
from .columns import as_column, check_length, index_of
from .doubtful_ids import has_edge_header, warn_if_rounded, warn_of_doubtful_ids
from .ids import length_of, number_ids, number_side, read_ids
from .two_mode import two_mode_graph

NARROW_FLOATS = ("float32", "float")  # the latter is Arrow's name


def from_edges(
    source: Any,
    target: Any,
    weights: Any = None,
    directed: bool = False,
    *,
    bipartite: bool = False,
) -> CSRGraph:
    """Convert columns of edges.

    Parameters
    ----------
    source, target : list, NumPy array, or pandas, polars or pyarrow column
        The ends of the edges: ids of any hashable type. Repeated edges add up, so list an
        undirected edge once.
    weights : column, optional
        By default every edge weighs 1.
    directed : bool
    bipartite : bool
        Whether sources and targets are two kinds of thing, as in `from_biadjacency`.

    Returns
    -------
    CSRGraph
        Its nodes are the ids that occur: sorted if they can be, and else in order of appearance.

    Examples
    --------
    >>> from_edges(["b", "c"], ["a", "a"], [0.5, 2]).nodes
    ['a', 'b', 'c']
    >>> from_edges([3, 4], [3, 3], bipartite=True).nodes
    [(0, 3), (0, 4), (1, 3)]
    """
    _warn_if_misaligned({"source": source, "target": target, "weights": weights})
    for column in (source, target):
        if str(getattr(column, "dtype", getattr(column, "type", ""))).lower() in NARROW_FLOATS:
            warn_if_rounded(np.asarray(column, np.float32))
    source, target = coded_together(source, target) or (source, target)
    source, target = read_ids(source, "source"), read_ids(target, "target")
    check_length(length_of(target), "target", length_of(source), "sources")
    if weights is not None:
        weights = as_column(weights, "weights")
        check_length(len(weights), "weights", length_of(source), "edges")
    coded = [ends for ends in (source, target) if isinstance(ends, Coded) and length_of(ends)]
    if has_edge_header(first_row := [ends.distinct[ends.codes[0]] for ends in coded]):
        warn(
            f"the first edge, {tuple(first_row)}, looks like a header. Read it as one, and skip "
            "any title above it, as with read_csv(skiprows=1)"
        )
    if bipartite:
        (first, source), (second, target) = number_side(source), number_side(target)
        return two_mode_graph((first, second), source, target, weights, place="row")
    nodes, source, target = number_ids(source, target)
    warn_of_doubtful_ids(nodes, *coded)
    return graph_from_edges(
        nodes, source, target, weights, bool(directed), place="row", n_jobs=usable_cores()
    )


def _warn_if_misaligned(columns: dict[str, Any]) -> None:
    indexed = [(name, index) for name, c in columns.items() if (index := index_of(c)) is not None]
    for (a, first), (b, second) in pairwise(indexed):
        if len(first) == len(second) and not first.equals(second) and second.isin(first).all():
            warn(
                f"{a} and {b} have one index in different orders, and are read by position. Pass "
                f"{b}.reindex({a}.index) to align them, or {b}.to_numpy() to keep the positions"
            )
            return
