"""Merge or grow the communities that are too small."""

import math
from typing import NamedTuple

import numpy as np

from ....runtime.dtypes import Flags, Floats
from ....tuning import MOST_REPAIR_ROUNDS, MOST_STALLED, NOISE_A_ROUND
from ...formula import out_and_in
from ...graph.links import Links, links_between
from ...graph.quality import weight_inside
from ...partition import Partition, project, total_volume
from ...refinement.merging import community_links, joined_in_order, merge_losses, merged_down
from ...size_limits import FIXED_GROUP, within
from ..context import Context
from .too_small import MinSize


class Offers(NamedTuple):
    """Each offer is of a node to a community next to it that is too small."""

    node: np.ndarray
    target: np.ndarray
    loss: Floats  # of quality, if it moves


def repaired(least: MinSize, partition: Partition, context: Context, attempt: int) -> Partition:
    """Merge and grow in turn, until the size is met or that comes no nearer.

    Attempt number k begins with k rounds that only grow, which may spare merging.
    """
    rng = np.random.default_rng(context.next_seed())
    least_shortfall = math.inf
    last_progress = 0
    for turn in range(MOST_REPAIR_ROUNDS):
        if turn >= attempt:
            partition = small_ones_merged(least, partition)
            shortfall = least.shortfall(partition)
            if not shortfall:
                break
            if shortfall < least_shortfall:
                least_shortfall = shortfall
                last_progress = turn
        if turn - last_progress >= MOST_STALLED:
            break
        noise = NOISE_A_ROUND * (attempt + turn)
        partition = context.config.connect(least.graph, _grown(least, partition, rng, noise))
    return partition


def small_ones_merged(least: MinSize, partition: Partition) -> Partition:
    """Let each small community join the neighbour where that loses least, as the limits allow."""
    graph = least.graph
    small = least.small(partition)
    if least.count is not None:
        return merged_down(graph, partition, least.count, first=small)
    if not small.any():
        return partition
    links = community_links(graph, partition)
    while True:
        limits = graph.limits.contracted(*partition)
        fits = within(limits, limits.load[links.a] + limits.load[links.b])
        chosen = _cheapest_links(links, merge_losses(graph, partition, links), fits, small)
        merged = joined_in_order(
            links.a[chosen], links.b[chosen], partition.k, limits=limits, least_size=least.size
        )
        if merged.k == partition.k:
            return partition
        partition = project(merged, partition)
        links = links_between(links, merged)
        small = least.small(partition)


def _cheapest_links(links: Links, loss: Floats, fits: Flags, small: Flags) -> np.ndarray:
    """Return the cheapest link of each small community, in rising order of their losses.

    The other links must be priced again after these merges.
    """
    order = np.flatnonzero(fits & (small[links.a] | small[links.b]))
    order = order[loss[order].argsort(kind="stable")]
    ends = np.c_[links.a[order], links.b[order]].ravel()
    communities, first_end = np.unique(ends, return_index=True)
    return order[np.unique(first_end[small[communities]] // 2)]


def _grown(
    least: MinSize, partition: Partition, rng: "np.random.Generator", noise: float
) -> Partition:
    """Let each small community take the nodes next to it that lose least by moving.

    A donor may become small in turn, which passes the shortfall on until it meets a surplus.
    """
    limits = least.graph.limits
    nodes, targets, loss = _offers(least, partition)
    if len(loss):
        loss += noise * np.abs(loss).mean() * rng.normal(size=len(loss))
    sources = partition.label.take(nodes)
    loads = least.loads(partition)
    surplus = loads % FIXED_GROUP - least.size
    can_be_spared = surplus.take(sources) >= limits.load.take(nodes) % FIXED_GROUP
    label = partition.label.copy()
    for offer in np.lexsort((loss, ~can_be_spared)).tolist():
        i = nodes[offer]
        source = sources[offer]
        target = targets[offer]
        load = limits.load[i]
        left = (loads[source] - load) % FIXED_GROUP
        # A donor that becomes too small must keep a fair chance to refuse.
        gives = left >= least.size or (left > 0 and rng.random() < min(noise, 0.5))
        takes = loads[target] % FIXED_GROUP < least.size and within(limits, loads[target] + load)
        if label[i] == source and gives and takes:
            label[i] = target
            loads[source] -= load
            loads[target] += load
    return Partition(label, partition.k)


def _offers(least: MinSize, partition: Partition) -> Offers:
    graph = least.graph
    links = least.links
    label, k = partition
    # Each link stands once in either direction.
    near = np.concatenate([links.a, links.b])
    far: np.ndarray = label.take(np.concatenate([links.b, links.a]))
    weights = np.concatenate([links.weight, links.weight])
    is_offer = least.too_small(partition).take(far) & (label.take(near) != far)
    codes: np.ndarray = near[is_offer].astype(np.int64) * k + far[is_offer]
    pairs, place = np.unique(codes, return_inverse=True)
    nodes, targets = np.divmod(pairs, k)

    totals = total_volume(graph.volume, label, k)
    own = graph.volume[nodes]
    out, into = out_and_in(own)
    more_out, more_in = out_and_in(totals[targets] - totals[label.take(nodes)] + own)
    loss = into * more_out + out * more_in
    loss += weight_inside(graph, label, graph.nodes).take(nodes)
    loss -= np.bincount(place, weights[is_offer], len(pairs))
    return Offers(nodes, targets, loss)
