"""At least so many nodes in every community: merge or grow the small ones, and move nodes again."""

import math
from dataclasses import replace

import numpy as np

from ..graph.interface import Graph
from ..graph.links import Links, links_between, links_of
from ..graph.local import LocalGraph
from ..graph.quality import weight_inside
from ..limits import FIXED_GROUP, NO_LIMITS, Limits, within
from ..objective import out_and_in
from ..partition import Partition, lift, project, renumber, singletons, total_volume
from ..refinement.connectivity import components
from ..refinement.local_moving import move_nodes
from ..refinement.merging import community_links, joined_in_order, merge_losses, merged_down
from ..runtime.dtypes import Flags, Loads
from ..runtime.lazy import lazy
from .context import Candidate, Context
from .hierarchy import v_cycle
from .warm_start import best_partition, start_or_fresh

BUDGET = 2_000_000  # in entries, of which a further attempt counts as reading the graph's 20 times
MOST_ATTEMPTS = 6
MOST_ROUNDS = 300  # of merging and growing; only a tight limit or count takes more than a few
MOST_STALLED = 30  # rounds in a row that come no nearer to the size
PEELING_ROUNDS = 8  # Each joins the leaves to their neighbours, and reads the whole graph.


class MinSize:
    """A component that is smaller is exempt, and becomes one community."""

    def __init__(self, graph: LocalGraph, size: int, count: int | None = None) -> None:
        load = graph.limits.load if len(graph.limits.load) else np.ones(graph.n, np.int64)
        self.graph = replace(graph, limits=Limits(load, graph.limits.max_size, size, False))
        self.size, self.count, self._plain = size, count, graph

    def search(self, context: Context, start: Partition | None) -> Partition:
        found = self.enforce(Candidate(self.graph, best_partition(self._plain, context)), context)
        return start_or_fresh(start, found, self._improved, self._rank, context)

    def _improved(self, partition: Partition, context: Context) -> Candidate:
        return self._moved(self._repaired(partition, context, 0), context, thorough=False)

    def enforce(self, best: Candidate, context: Context) -> Candidate:
        """The best of a few attempts. Under a limit or a count, all of them may fail."""
        if not self._small(partition := best.partition).any():
            return best
        further = min(BUDGET // (20 * self.graph.work(self.graph.n)), MOST_ATTEMPTS)
        attempts = (self._repaired(partition, context, number) for number in range(1 + further))
        return max((self._moved(found, context, further > 0) for found in attempts), key=self._rank)

    def loads(self, partition: Partition) -> Loads:
        return self.graph.limits.totals(*partition)

    def holds(self, partition: Partition) -> bool:
        return self.size == 1 or not self._too_small(partition).any()

    def forced_groups(self) -> Partition:
        """Nodes that must end together: one that is too small and has one neighbour joins it."""
        graph, groups = self.graph, singletons(self.graph.n)
        # With negative weights, contraction may drop a pair of neighbours.
        for _ in range(1 if graph.signed else PEELING_ROUNDS):
            rows = graph.rows
            is_small = graph.limits.load % FIXED_GROUP < self.size
            leaves = np.flatnonzero(is_small & (rows.stop - rows.start == 1))
            if not len(leaves):
                break
            neighbours = rows.neighbours[rows.start[leaves]]
            merged = joined_in_order(leaves, neighbours, len(leaves), NO_LIMITS, graph.n)
            graph, groups = graph.contract(merged), project(merged, groups)
        return groups

    def most_communities(self, groups: Partition) -> int:
        """A bound on the number of communities that keep these groups, beside the exempt ones.

        Groups that are too small and have no edge between them make no community by themselves.
        """
        sizes = np.where(self.in_exempt(groups), 0, sizes_of(self.graph, groups))
        a, b, _ = links_between(self._links, groups)
        degree = np.bincount(np.concatenate([a, b]), minlength=groups.k)
        # Of two neighbours, one is in the vertex cover.
        in_cover = sizes >= self.size
        in_cover[np.where(degree[a] >= degree[b], a, b)[~in_cover[a] & ~in_cover[b]]] = True
        by_size = sizes.clip(max=self.size).sum() // self.size
        return int(min(np.count_nonzero(in_cover & (sizes > 0)), by_size))

    def _lack(self, partition: Partition) -> int:
        """How many nodes the communities that are too small still need."""
        sizes = sizes_of(self.graph, partition)[self._too_small(partition)]
        return int((self.size - sizes).sum())

    def _repaired(self, partition: Partition, context: Context, attempt: int) -> Candidate:
        """Later attempts let the small communities grow first, which may spare merging them."""
        graph, chance = self.graph, np.random.default_rng(context.keys())
        least_lack, last_progress = math.inf, 0
        for turn in range(MOST_ROUNDS):
            if turn >= attempt:
                partition = self._merged(partition)
            if self.holds(partition) and turn >= attempt:
                break
            if turn >= attempt and (lack := self._lack(partition)) < least_lack:
                least_lack, last_progress = lack, turn
            if turn - last_progress >= MOST_STALLED:
                break
            noise = (attempt > 1) * 0.2 + turn / 20
            partition = context.config.connect(graph, self._grown(partition, chance, noise))
        return Candidate(graph, partition)

    def _moved(self, best: Candidate, context: Context, thorough: bool) -> Candidate:
        """Local moving leaves no community too small, but may cut a small part off one."""
        config = context.config
        moved = best.partition
        if thorough:
            moved = v_cycle(self.graph, moved, context).partition
        moved = move_nodes(self.graph, moved, config.down._replace(converge=thorough), context.keys)
        found = Candidate(self.graph, renumber(*self._merged(config.connect(self.graph, moved))))
        return max(best, found, key=self._rank)

    def _merged(self, partition: Partition) -> Partition:
        """Each small community joins the neighbour where that loses least, as limits allow."""
        graph, small = self.graph, self._small(partition)
        if self.count is not None:
            return merged_down(graph, partition, self.count, small)
        links = community_links(graph, partition) if small.any() else None
        while links is not None:
            limits = graph.limits.contracted(*partition)
            loss = merge_losses(graph, partition, links)
            fits = within(limits, limits.load[links.a] + limits.load[links.b])
            order = np.flatnonzero(fits & (small[links.a] | small[links.b]))
            order = order[loss[order].argsort(kind="stable")]
            # Each takes only its own best choice, and the others are priced again afterwards.
            ends = np.c_[links.a[order], links.b[order]].ravel()
            chooser, first = np.unique(ends, return_index=True)
            order = order[np.unique(first[small[chooser]] // 2)]
            a, b = links.a[order], links.b[order]
            merged = joined_in_order(a, b, len(order), limits, partition.k, self.size)
            if merged.k == partition.k:
                break
            partition, links = project(merged, partition), links_between(links, merged)
            small = self._small(partition)
        return partition

    def _grown(
        self, partition: Partition, chance: "np.random.Generator", noise: float
    ) -> Partition:
        """Each small community takes the nodes next to it that lose least by moving.

        A donor may become small in turn, which passes the lack on until it meets a surplus.
        """
        graph, (label, k), load, links = self.graph, partition, self.graph.limits.load, self._links
        nodes = np.concatenate([links.a, links.b])
        targets: np.ndarray = label.take(np.concatenate([links.b, links.a]))
        wanted = self._too_small(partition).take(targets) & (label.take(nodes) != targets)
        codes: np.ndarray = nodes[wanted].astype(np.int64) * k + targets[wanted]
        pairs, place = np.unique(codes, return_inverse=True)
        (nodes, targets), totals = np.divmod(pairs, k), total_volume(graph.volume, label, k)
        own, sources = graph.volume[nodes], label.take(nodes)
        out, into = out_and_in(own)
        more_out, more_in = out_and_in(totals[targets] - totals[sources] + own)
        loss = into * more_out + out * more_in
        loss += weight_inside(graph, label, graph.nodes).take(nodes)
        loss -= np.bincount(place, np.r_[links.weight, links.weight][wanted], len(pairs))
        loss += noise * np.abs(loss).mean() * chance.normal(size=len(loss)) if len(loss) else 0
        loads, moved = graph.limits.totals(label, k), label.copy()
        spare = (loads % FIXED_GROUP - self.size).take(sources) >= load.take(nodes) % FIXED_GROUP
        for first in np.lexsort((loss, ~spare)).tolist():
            i, source, target = nodes[first], sources[first], targets[first]
            left, has = (loads[source] - load[i]) % FIXED_GROUP, loads[target] % FIXED_GROUP
            may_give = left >= self.size or (left > 0 and chance.random() < min(noise, 0.5))
            takes = has < self.size and within(graph.limits, loads[target] + load[i])
            if moved[i] == source and may_give and takes:
                moved[i] = target
                loads[source] -= load[i]
                loads[target] += load[i]
        return Partition(moved, k)

    def _rank(self, found: Candidate) -> tuple[bool, float]:
        met = self.holds(found.partition) and self.count in (None, found.partition.k)
        return met, found.quality

    def _small(self, partition: Partition) -> Flags:
        return sizes_of(self.graph, partition) < self.size

    def _too_small(self, partition: Partition) -> Flags:
        """By community: small, and not for its component's being so."""
        small = self._small(partition)
        return small & ~self.in_exempt(partition) if small.any() else small

    def in_exempt(self, partition: Partition) -> Flags:
        """By community."""
        return self.exempt.take(lift(self.components, partition).label)

    @lazy
    def _links(self) -> Links:
        return links_of(self.graph)

    @lazy
    def components(self) -> Partition:
        return components(self.graph)

    @lazy
    def exempt(self) -> Flags:
        """By component."""
        return self._small(self.components)


def sizes_of(graph: Graph, partition: Partition) -> Loads:
    """In the user's nodes, of which one of the graph's may hold several."""
    if not len(graph.limits.load):
        return np.bincount(partition.label, minlength=partition.k)
    return graph.limits.totals(*partition) % FIXED_GROUP


def has_small_part(graph: Graph, level: Partition, final: Partition, min_size: int) -> bool:
    """Whether it has a community below `min_size` that is not one of `final` too."""
    if min_size == 1:
        return False
    whole = sizes_of(graph, final).take(lift(final, level).label)
    return bool((sizes_of(graph, level) < whole.clip(max=min_size)).any())
