"""One legible picture of a result, at any size."""

from typing import Any

import numpy as np

from ..core.partition import Partition
from ..model.labels import node_list, shorten
from ..model.solution import resolution_note
from ..plots.canvas import axes
from ..plots.discs import draw_communities
from ..plots.layout import read_places
from ..plots.nodes import draw_nodes
from ..plots.subject import MOST_NODES, Subject
from ..problem.score import quality_of
from ..runtime.dtypes import Id
from .any_partition import Placed, lay_on


def plot(graph: Any, result: Any, *, ax: Any = None, pos: Any = None) -> Any:
    """Draw a partition. Needs the extra ``[plot]``.

    A small graph shows its nodes, coloured by community. A large one shows its communities as
    discs whose areas follow their sizes, joined by their strongest ties. Negative ties are dashed
    and red. If a graph has too many edges to draw, the title names the sample.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes.
    result : Result, list of sets, mapping, membership or VertexClustering
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    pos : mapping from node to (x, y), or array with a row for each node, optional
        Draw the nodes at these places, however many there are.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import networkx as nx
    >>> plot(nx.barbell_graph(3, 0), [{0, 1, 2}, {3, 4, 5}]).get_title()
    '6 nodes in 2 communities, modularity 0.357'
    """
    placed = lay_on(graph, result)
    subject = _by_falling_size(placed)
    n = len(placed.graph)
    places = None if pos is None else read_places(pos, node_list(placed.graph.nodes))
    ax = axes(ax, size=(8, 8))
    title = _title(placed)
    if n > MOST_NODES and places is None:
        title += draw_communities(ax, subject)
    elif n:
        title += draw_nodes(ax, subject, places)
    ax.set_title(title)
    ax.set_axis_off()
    return ax


def _by_falling_size(placed: Placed) -> Subject:
    order = np.argsort(-placed.sizes, kind="stable")
    rank = np.argsort(order).astype(Id)
    return Subject(
        graph=placed.graph.normalised(),
        partition=Partition(rank.take(placed.partition.label), len(order)),
        sizes=placed.sizes.take(order),
        names=[shorten(str(placed.ids[c])) for c in order],
    )


def _title(placed: Placed) -> str:
    title = f"{len(placed.graph):,} nodes in {placed.partition.k:,} communities"
    options = placed.options("plot", {})
    if options.objective.refusal(placed.graph):
        return title
    quality = quality_of(placed.graph, options, placed.partition)
    return f"{title}, {options.objective.describe(quality)}{resolution_note(options.resolution)}"
