"""Each node's place in its community, and between the communities."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from ..model.converted import ConvertedGraph, from_shares
from ..model.cover import Cover
from ..objectives.base import ratio_or_zero
from ..runtime.dtypes import Floats
from .any_partition import lay_on
from .sparse import adjacency, indicator, refuse_negative

ROUNDING = 1e-12  # Weights that differ by this share are equal.


def node_roles(graph: Any, partition: Any) -> Any:
    """Tell the hubs of each community, and the nodes that link communities. Needs pandas.

    The measures are those of Guimerà and Amaral (Nature 433, 2005), on the weights. An arc counts
    at both its ends, and a loop counts twice, as in NetworkX's degree.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes, without negative weights.
    partition : Result, list of sets, mapping, membership or VertexClustering
        A `Result` or a `VertexClustering` brings its weights.

    Returns
    -------
    pandas.DataFrame
        Indexed by node, or by the names of igraph's vertices, with these columns:

        - `community`: the node's own.
        - `strength`: the weight of its edges.
        - `participation`: 1 less the sum of the squared shares of that weight in each community.
          It is 0 if all the weight goes to one, and nears 1 if it is spread over many.
        - `z`: its weight inside its community, in standard deviations above the members' mean.
          It is 0 where all members have the same.
        - `second`, `second_share`: the other community to which it has most weight, and that
          weight's share of its strength. Without any they are missing and 0.

    Examples
    --------
    >>> import networkx as nx
    >>> node_roles(nx.barbell_graph(3, 0), [{0, 1, 2}, {3, 4, 5}]).loc[[2]].round(2)
       community  strength  participation    z  second  second_share
    2          0       3.0           0.44  0.0       1          0.33
    """
    import pandas as pd

    placed = lay_on(graph, partition)
    refuse_negative(placed.graph, "node_roles")
    cover = placed.cover
    n = len(placed.graph)
    members = indicator(cover, n)
    loops = sp.diags_array(2 * placed.graph.normalised().loops())
    ties = sp.coo_array(adjacency(placed.graph) @ members + loops @ members)
    ties.eliminate_zeros()
    strength = np.bincount(ties.row, ties.data, n).astype(np.float64)
    share = ties.data / strength[ties.row]
    is_home = ties.col == cover.community[ties.row]
    inside = np.bincount(ties.row[is_home], ties.data[is_home], n)
    second, second_share = _largest_shares(ties, np.where(is_home, 0.0, share), cover.k)

    ids = pd.Index(placed.ids, tupleize_cols=False)
    nullable_ids = ids.astype("Int64") if ids.dtype.kind == "i" else ids
    table = {
        "community": ids.take(cover.community),
        "strength": from_shares(strength, placed.graph.peak),
        "participation": np.bincount(ties.row, share * (1 - share), n).astype(np.float64),
        "z": _z_scores(inside, cover),
        "second": nullable_ids.array.take(second, allow_fill=True),
        "second_share": second_share,
    }
    return pd.DataFrame(table, _index(placed.graph))


def _largest_shares(ties: sp.coo_array, share: Floats, k: int) -> tuple[np.ndarray, Floats]:
    """Return each row's column with the largest share or -1, and that share. The first wins."""
    largest = np.zeros(ties.shape[0])
    np.maximum.at(largest, ties.row, share)
    is_largest = share > largest[ties.row] * (1 - ROUNDING)
    column = np.full(len(largest), k, ties.col.dtype)
    np.minimum.at(column, ties.row[is_largest], ties.col[is_largest])
    return np.where(column < k, column, -1), largest


def _z_scores(inside: Floats, cover: Cover) -> Floats:
    mean = (cover.totals(inside) / cover.sizes)[cover.community]
    # As shares of the mean, the deviations of very light weights can still be squared.
    deviation = ratio_or_zero(inside - mean, mean)
    spread = np.sqrt(cover.totals(deviation**2) / cover.sizes)[cover.community]
    return np.divide(deviation, spread, out=np.zeros(len(mean)), where=spread > ROUNDING)


def _index(graph: ConvertedGraph) -> Any:
    import pandas as pd

    if graph.is_two_mode:
        return pd.MultiIndex.from_tuples(graph.ids.shown(), names=["side", "id"])
    return pd.Index(graph.ids.shown(), tupleize_cols=False)
