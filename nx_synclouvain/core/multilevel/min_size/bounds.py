"""What counting shows about a least size, before any search."""

import numpy as np

from ....tuning import PEELING_ROUNDS
from ...graph.links import links_between
from ...partition import Partition, project, singletons
from ...refinement.merging import joined_in_order
from ...size_limits import FIXED_GROUP
from .too_small import MinSize, sizes_of


def forced_groups(least: MinSize) -> Partition:
    """Group the nodes that must end together. A small node with one neighbour must join it."""
    graph = least.graph
    groups = singletons(graph.n)
    # With negative weights, contraction may drop a pair of neighbours.
    for _ in range(1 if graph.signed else PEELING_ROUNDS):
        rows = graph.rows
        is_small = graph.limits.load % FIXED_GROUP < least.size
        leaves = np.flatnonzero(is_small & (rows.stop - rows.start == 1))
        if not len(leaves):
            break
        merged = joined_in_order(leaves, rows.neighbours[rows.start[leaves]], graph.n)
        graph = graph.contract(merged)
        groups = project(merged, groups)
    return groups


def most_communities(least: MinSize, groups: Partition) -> int:
    """Bound the number of communities that keep these groups whole, beside the exempt ones.

    Small groups without an edge between them make no community by themselves. So each community
    has a group that is large enough, or one of any vertex cover.
    """
    sizes = np.where(least.in_exempt(groups), 0, sizes_of(least.graph, groups))
    a, b, _ = links_between(least.links, groups)
    degree = np.bincount(np.concatenate([a, b]), minlength=groups.k)
    in_cover = sizes >= least.size
    is_uncovered = ~in_cover[a] & ~in_cover[b]
    end_of_higher_degree = np.where(degree[a] >= degree[b], a, b)
    in_cover[end_of_higher_degree[is_uncovered]] = True
    by_cover = np.count_nonzero(in_cover & (sizes > 0))
    by_size = sizes.clip(max=least.size).sum() // least.size
    return int(min(by_cover, by_size))
