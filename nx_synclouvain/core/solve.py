"""From a graph to its communities, as each preset combines the steps."""

from dataclasses import replace

import numpy as np

from .edges.local import G
from .edges.quality import Scored, quality_alone
from .hierarchy import Heats, build_anew, build_on, climb, descend
from .improve.hubs import heats_for_hubs
from .improve.outsize import in_outsize, on_their_own
from .improve.stabilise import stabilise
from .partition import Partition, contract, expand, overlay, renumber
from .presets import SMALL_GRAPH
from .runtime.dtypes import Id
from .search import Search

BREAKTHROUGH = 0.03  # of the quality: so much is gained only where hidden communities show
CLEARLY = 0.003  # of the quality: a smaller gain is no reason to upset communities that stand
CROWDS = (6, 4)  # how many groups a lost run's communities are folded into, in turn
GIANT = 0.4  # see `outsize` in presets.py; beside so large a community the others are wrong too
LARGE_PART = 0.1  # of a community's nodes
SCATTER = 0.5  # of the logarithm of the nodes' own heats


def best_partition(graph: G, search: Search[G], start: Partition | None) -> Partition:
    """The result of a preset that refines: connected, and never worse than `start`."""
    preset, runs = search.preset, range(search.preset.runs)
    if start is None:
        best, runs, trusted = _run(graph, search, _heats(graph, search, 0)), runs[1:], False
    else:
        # The copy draws keys of its own, so a search from scratch is the very one of a cold call.
        best, trusted = _warm_run(graph, start, replace(search, seed=search.seed + 1))
        runs = range(0 if trusted else max(preset.runs, 2))
    for number in runs:
        if (found := _run(graph, search, _heats(graph, search, number), best)) is not best:
            best = _recombine(graph, best, found, search)
    if preset.hubs_first and (heats := heats_for_hubs(graph)):
        found = _run(graph, search, heats, best)
        if found is not best and (not trusted or _clearly_better(found, best)):
            best = _recombine(graph, best, found, search)
    best = _part_outsize(graph, best, search)
    if not preset.stable:
        return preset.part(graph, best.partition)
    stable = stabilise(graph, best.partition, search.keys, preset.refine, preset.part)
    return _best_of(Scored(graph, stable), best).partition if graph.attracts else stable


def _candidate(graph: G, partition: Partition, search: Search[G]) -> Scored:
    return _parted_early(graph, Scored(graph, partition), search)


def _parted_early(graph: G, found: Scored, search: Search[G]) -> Scored:
    """Where the null model attracts, the last parting may lose. So it comes before any choice."""
    part = search.preset.part
    if not graph.attracts or (parted := part(graph, found.partition)).k == found.partition.k:
        return found
    moved = search.refine(graph, parted, search.preset.down)  # once: more turns hardly gain
    return _best_of(Scored(graph, parted), Scored(graph, part(graph, moved)))


def _heats(graph: G, search: Search[G], run: int) -> Heats:
    """Once the preset's heats have had their turns, each node gets a random one of its own.

    Otherwise the runs on a small graph would all begin alike, and miss the same optimum.
    """
    if search.preset.takes_heat and not search.preset.takes_heat(graph, search.keys()):
        return ()
    if run < len(search.preset.heats):
        return search.preset.heats[run]
    return [
        np.random.default_rng(search.keys()).lognormal(0, SCATTER * (1 + run % 3), (graph.n, 1))
    ]


def _run(graph: G, search: Search[G], heats: Heats, known: Scored | None = None) -> Scored:
    """Climb and descend, and go on according to how much the descent had to mend."""
    found, mended = _climb_and_descend(graph, search, heats)
    if known is not None and np.array_equal(found.partition.label, known.partition.label):
        return known
    preset = search.preset
    if preset.runs == 1 and (mended > preset.lost or in_outsize(found, GIANT).any()):
        search = replace(search, seed=search.keys(), preset=preset.patient())
        found = _recombine(graph, found, _climb_and_descend(graph, search, ())[0], search)
        found = _from_crowds(graph, found, search)
    return _regroup(graph, found, search) if mended >= preset.doubt else found


def _from_crowds(graph: G, best: Scored, search: Search[G]) -> Scored:
    """Fold the communities into a few crowds and start from those.

    Among many random groups a node sticks to its heaviest edges. Among a few, it has several edges
    into each, so a faint majority can grow.
    """
    for count in () if len(graph.limits.load) else CROWDS:  # crowds would break the limits
        crowds = renumber(best.partition.label % Id(count), count)
        crowds = search.refine(graph, crowds, search.preset.down)
        found = _candidate(graph, build_anew(graph, crowds, search), search)
        before, best = best, _recombine(graph, best, found, search)
        if not _clearly_better(best, before, BREAKTHROUGH):
            break
    return best


def _climb_and_descend(graph: G, search: Search[G], heats: Heats) -> tuple[Scored, float]:
    """Also returns the descent's share of all that was gained."""
    levels, bottom = list(climb(graph, search, heats)), quality_alone(graph)
    top = levels[-1].quality if levels else bottom
    found = Scored(graph, descend(levels, graph.n, search))
    mended = (found.quality - top) / (found.quality - bottom) if found.quality > top else 0.0
    return _parted_early(graph, found, search), mended


def _regroup(graph: G, best: Scored, search: Search[G]) -> Scored:
    """Regroup for as long as it pays."""
    for _ in range(search.preset.regroups.sweeps):
        found = _candidate(graph, build_anew(graph, best.partition, search), search)
        gain, best = found.quality - best.quality, _best_of(best, found)
        if gain <= search.preset.regroups.enough * abs(found.quality):
            break
    return best


def _part_outsize(graph: G, best: Scored, search: Search[G]) -> Scored:
    """Search outsize communities as graphs of their own, for as long as their parts pay."""
    once = replace(search.preset, runs=1, doubt=search.preset.lost)  # rough parts will do
    brief = replace(search, preset=once, observer=None)
    while (chosen := in_outsize(best, search.preset.outsize)).any():
        own = on_their_own(graph, best.partition, chosen)
        rough = _run(own, brief, ())
        if in_outsize(best, GIANT).any():  # one that has lasted so far hides its parts well
            rough = _from_crowds(own, rough, brief)
        label, k = rough.partition
        parts = overlay(best.partition, Partition(np.where(chosen, label, Id(0)), k))
        found = _candidate(graph, build_on(graph, parts, search), search)
        if not _clearly_better(found, best):
            break
        best = _regroup(graph, found, search)
    return best


def _recombine(graph: G, a: Scored, b: Scored, search: Search[G]) -> Scored:
    """Solve again what two partitions disagree on, and keep the best of the three."""
    child = build_on(graph, overlay(a.partition, b.partition), search)
    best = _best_of(a, b, _candidate(graph, child, search))
    return best if search.preset.thrifty else _regroup(graph, best, search)


def _clearly_better(a: Scored, b: Scored, by: float = CLEARLY) -> bool:
    return a.quality - b.quality > by * abs(a.quality)


def _best_of(*candidates: Scored) -> Scored:
    return max(candidates, key=lambda candidate: candidate.quality)


def _warm_run(graph: G, start: Partition, search: Search[G]) -> tuple[Scored, bool]:
    """Improve `start`, and tell whether it was good enough to spare a search from scratch.

    Moves and merges cannot take a community apart, so a regrouping puts the start to the test. It
    also reshuffles much that is as good as before, so a start that passes changes only where
    a large part of a community gains by leaving.
    """
    given = _candidate(graph, start, search)
    moved = _candidate(graph, search.refine(graph, start, search.preset.down), search)
    probe = _candidate(graph, build_anew(graph, moved.partition, search), search)
    thrifty = search.preset.thrifty and graph.entries > SMALL_GRAPH
    if not thrifty or _clearly_better(probe, moved):
        return _best_of(given, moved, probe), False
    blocks = _large_parts(moved.partition, probe.partition)
    coarse = graph.collapse(blocks)
    shifted = search.refine(coarse, contract(moved.partition, blocks), search.preset.down)
    found = _candidate(graph, expand(build_on(coarse, shifted, search), blocks), search)
    return _best_of(given, found), True


def _large_parts(partition: Partition, other: Partition) -> Partition:
    """Each community's large overlaps with those of `other`, and its rest."""
    own, shared = partition.label, overlay(partition, other).label
    large = np.bincount(shared).take(shared) >= LARGE_PART * np.bincount(own).take(own)
    return overlay(partition, Partition(np.where(large, other.label, Id(other.k)), other.k + 1))
