"""A partition that is being changed, with all that the gain of a move depends on."""

from typing import NamedTuple

from ..runtime.dtypes import NOBODY, Ids, Index, Loads, Volumes
from ..runtime.native.kernels import inline, kernel
from .layered import LayerTotals, LayerVolumes, enter_all
from .size_limits import Limits, allowed

ALONE = NOBODY - 1  # As the target of a move, this is a new and empty community.


class Communities(NamedTuple):
    volume: Volumes  # by node
    label: Ids
    totals: Volumes  # by community, with room for more communities
    k: Ids  # one element: the first unused label
    limits: Limits
    loads: Loads  # by community; empty if there are no limits
    layers: LayerVolumes
    layer_totals: LayerTotals
    signed: bool  # whether any weight may be negative
    signed_null_model: bool  # whether the null model may expect a negative weight


@inline
def has_room(communities: Communities, i: Index, c: Index) -> bool:
    """Tell whether the limits let node i join community c."""
    limits = communities.limits
    loads = communities.loads
    return not len(loads) or allowed(limits, loads[c] + limits.load[i])


@kernel
def tally(communities: Communities) -> None:
    """Add the nodes to the loads and the totals by layer, which must be empty."""
    if len(communities.loads):
        for i, c in enumerate(communities.label):
            communities.loads[c] += communities.limits.load[i]
    if len(communities.layers.bounds):
        enter_all(communities.layers, communities.layer_totals, communities.label)
