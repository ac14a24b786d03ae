"""From a graph to its communities, as each preset combines the steps."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, islice

from .connect import connected
from .graph import Graph
from .hierarchy import build_on, climb, descend, quality_alone, regroup
from .links import expected_inside, quality
from .local import LocalGraph
from .partition import Partition, expand, overlay, singletons, total_mass
from .presets import Preset
from .refine import refine
from .search import THRESHOLD, Search

SMALL_GRAPH = 60_000  # entries; up to here a further run takes a few milliseconds
LARGE_GRAPH = 200_000  # entries; from here a thrifty preset skips steps
FLAT = 0.01  # of the total weight: upper levels that add less leave nothing to regroup
STALE = 0.02  # likewise: a start that single moves improve by more is searched anew


def nested_levels(graph: Graph, search: Search, start: Partition | None) -> Iterator[Partition]:
    """Algorithm 1's levels, at least one, as partitions of the nodes. `start` is the first."""
    if start is None:
        partition, found = singletons(graph.n), False
    else:
        partition, found = connected(graph, start), True
        yield partition
        graph = graph.collapse(partition)
    for level in climb(graph, search):
        partition, found = expand(level.pieces, partition), True
        yield partition
    if not found:
        yield partition


def best_partition(graph: Graph, search: Search, start: Partition | None) -> Partition:
    """The result of a preset that refines: connected, and never worse than `start`."""
    if graph.entries <= SMALL_GRAPH:
        search.preset = search.preset._replace(**search.preset.if_small)
    best, runs = None, search.preset.runs
    if start is not None:
        best, trusted = _warm_run(graph, start, search)
        runs = 0 if trusted else runs
    for heats in islice(cycle(search.preset.heats), runs):
        found = _run(graph, search, heats)
        best = found if best is None else _recombine(graph, best, found, search)
    assert best is not None
    return connected(graph, best)


def _run(graph: Graph, search: Search, heats: tuple[float, ...]) -> Partition:
    levels = list(climb(graph, search, heats))
    flat = bool(levels) and levels[-1].quality - levels[0].quality < FLAT * search.weight
    partition = descend(levels, graph.n, search)
    return partition if flat and _may_skip(graph, search) else _regroup(graph, partition, search)


def _regroup(graph: Graph, partition: Partition, search: Search) -> Partition:
    """Regroup for as long as it pays."""
    passes, enough = search.preset.regroups
    if not passes:
        return partition
    assert isinstance(graph, LocalGraph)
    before = quality(graph, partition)
    for _ in range(passes):
        regrouped = regroup(graph, partition, search)
        after = quality(graph, regrouped)
        if after > before:
            partition = regrouped
        if after - before <= enough * abs(after):
            break
        before = after
    return partition


def _may_skip(graph: Graph, search: Search) -> bool:
    return search.preset.thrifty and graph.entries >= LARGE_GRAPH


def _recombine(graph: Graph, a: Partition, b: Partition, search: Search) -> Partition:
    """Solve again what two partitions disagree on, and keep the best of the three."""
    best = _best_of(graph, a, b, build_on(graph, overlay(a, b), search))
    return best if search.preset.thrifty else _regroup(graph, best, search)


def _best_of(graph: Graph, *partitions: Partition) -> Partition:
    return max(partitions, key=lambda partition: quality(graph, partition))


def _warm_run(graph: Graph, start: Partition, search: Search) -> tuple[Partition, bool]:
    """Improve `start`, and tell whether it was good enough to spare a search from scratch.

    Moves and merges cannot take a community apart, so a coarse start is never trusted: one where
    the null model cancels half of the weight inside communities.
    """
    improved = build_on(graph, refine(graph, start, search, search.preset.down), search)
    before, after = quality(graph, start), quality(graph, improved)
    coarse = expected_inside(total_mass(graph.mass, *start)) > abs(before)
    trusted = _may_skip(graph, search) and not coarse and after - before < STALE * search.weight
    return improved if after > before else start, trusted


def levels_within(graph: Graph, final: Partition, search: Search, floor: float) -> list[Partition]:
    """Nested levels of rising quality, from `floor` up, that end in `final`.

    Refinement breaks the nesting of the levels that led there, so these are grown anew inside
    the final communities. A threshold above the usual one ends them early, as in NetworkX.
    """
    growing = replace(search, preset=Preset(rounds=1), threshold=0.0)
    levels, partition, before = [], singletons(graph.n), quality_alone(graph)
    ceiling = quality(graph, final) - search.rounding
    for level in climb(graph.restrict(final), growing):
        partition = expand(level.pieces, partition)
        if floor <= level.quality < ceiling and partition.k > final.k:
            levels.append(partition)
            gain, before = level.quality - before, level.quality
            if search.threshold > THRESHOLD and gain <= search.threshold * search.weight:
                return levels
    return [*levels, final]
