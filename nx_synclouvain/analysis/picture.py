"""One legible picture of a result, at any size."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from ..core.partition import Partition
from ..inputs.building import graph_from_edges
from ..model.labels import node_list, shorten
from ..model.members import relative_strengths
from ..model.solution import resolution_note
from ..plots.canvas import axes
from ..plots.colouring import colouring_of
from ..plots.discs import draw_communities
from ..plots.layout import read_places
from ..plots.nodes import draw_nodes
from ..plots.subject import MOST_NODES, Subject
from ..problem.score import quality_of
from ..runtime.dtypes import Id
from .any_partition import Placed, lay_part_on
from .sparse import adjacency


def plot(graph: Any, result: Any, *, ax: Any = None, pos: Any = None, color: Any = None) -> Any:
    """Draw a partition. Needs the extra ``[plot]``.

    A small graph shows its nodes, coloured by community and sized by strength. A large one shows
    its communities as discs whose areas follow their sizes, joined by their strongest ties. Either
    names each community's strongest members. Negative ties are dashed and red. The title says what
    is left out.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes.
    result : Result, list of sets, mapping, membership or VertexClustering
        It may leave out nodes, as the label -1 does. Those are grey, or not drawn if the graph is
        large. It may also be that of a graph that this one is a subgraph of.
    ax : matplotlib.axes.Axes, optional
        By default those of a new figure.
    pos : mapping from node to (x, y), or array with a row for each node, optional
        Draw the nodes at these places, however many there are.
    color : str or mapping, optional
        Colour the nodes by this attribute or column of `obs`, or by a value for each node, and add
        a legend. A disc becomes a pie chart. Many different numbers are cut into five classes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import networkx as nx
    >>> plot(nx.barbell_graph(3, 0), [{0, 1, 2}, {3, 4, 5}]).get_title()
    '6 nodes in 2 communities, modularity 0.357'
    """
    placed = lay_part_on(graph, result)
    places = None if pos is None else read_places(pos, node_list(placed.graph.nodes))
    subject = _subject(placed, color)
    title = _title(placed)
    n = len(placed.graph)
    if places is None and len(placed.cover.node) <= MOST_NODES < n:
        subject = _without_rest(subject)
    ax = axes(ax, size=(8, 8))
    if places is None and len(subject.graph) > MOST_NODES:
        title += draw_communities(ax, subject)
    elif len(subject.graph):
        title += draw_nodes(ax, subject, places)
    ax.set_title(title)
    ax.set_axis_off()
    return ax


def _subject(placed: Placed, color: Any) -> Subject:
    label, k = placed.partition
    order = np.argsort(-placed.cover.sizes, kind="stable")
    rank = np.append(np.argsort(order), len(order)).astype(Id)
    colouring = None
    if color is not None:
        name = color if isinstance(color, str) else getattr(color, "name", None)
        title = None if name is None else shorten(str(name))
        colouring = colouring_of(title, *placed.values_of(color, "color"))
    return Subject(
        graph=placed.graph.normalised(),
        partition=Partition(rank.take(label), k),
        names=[shorten(str(placed.ids[c])) for c in order],
        node_names=placed.graph.ids.shown(),
        strength=relative_strengths(placed.graph),
        colouring=colouring,
    )


def _without_rest(subject: Subject) -> Subject:
    """Keep only the nodes that are in a community."""
    graph, (label, _), names, node_names, strength, colouring = subject
    nodes = np.flatnonzero(label < len(names))
    among = sp.triu(adjacency(graph)[nodes][:, nodes], format="coo")
    return Subject(
        graph=graph_from_edges(range(len(nodes)), among.row, among.col, among.data, directed=False),
        partition=Partition(label[nodes], len(names)),
        names=names,
        node_names=[node_names[i] for i in nodes],
        strength=strength[nodes],
        colouring=colouring and colouring._replace(code=colouring.code[nodes]),
    )


def _title(placed: Placed) -> str:
    covered = len(placed.cover.node)
    title = f"{covered:,} nodes in {placed.cover.k:,} communities"
    if covered < len(placed.graph):  # Only a whole partition has a quality.
        return f"{title}, and {len(placed.graph) - covered:,} in none"
    options = placed.options("plot", {})
    if options.objective.refusal(placed.graph):
        return title
    quality = quality_of(placed.graph, options, placed.partition)
    return f"{title}, {options.objective.describe(quality)}{resolution_note(options.resolution)}"
