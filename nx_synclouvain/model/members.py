"""The members by which a community is best known."""

import numpy as np

from ..runtime.dtypes import Floats
from .converted import ConvertedGraph
from .cover import Cover


def relative_strengths(graph: ConvertedGraph) -> Floats:
    """Return each node's weight in and out, in a unit in which no sum overflows."""
    return graph.normalised().node_strengths().sum(axis=1)


def strongest_members(cover: Cover, strength: Floats, count: int) -> list[list[int]]:
    """List each community's nodes of the highest strength."""
    # Rounding keeps equal strengths in the order of the nodes.
    rounded = strength.astype(np.float32)
    ranked = cover.node[np.lexsort((-rounded[cover.node], cover.community))].tolist()
    sizes = cover.sizes
    firsts = sizes.cumsum() - sizes
    stops = firsts + sizes.clip(max=count)
    return [ranked[first:stop] for first, stop in zip(firsts.tolist(), stops.tolist(), strict=True)]
