"""Random graphs with the degrees and the strengths of a given one, and none of its groups."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..inputs.building import graph_from_edges
from ..model.converted import ConvertedGraph
from ..model.edges import Edges
from ..runtime.chance import SeedSource, seeds_from
from ..runtime.dtypes import LIGHTEST, Flags, Floats, Id, Ids, every, rising_order
from .rewiring import are_among, rewire

ALIKE_EDGES = 16  # So many edges of the next lower and of the next higher weights count as alike.
OUTLIER_SHARE = 0.1  # An outlier has this share of the strength at each end.
OUTLIER_RATIO = 3  # It also has so many times its expected weight.
MOST_SCALINGS = 50
STRENGTH_TOLERANCE = 0.01  # In the mean, a strength may still be off by this share.


def random_graphs(graph: ConvertedGraph, seed: int, n_jobs: int) -> Iterator[ConvertedGraph]:
    """Yield graphs without end. The loops stay where they are."""
    directed = graph.directed
    edges = graph.normalised().edges()
    loops = graph.normalised().loops()
    is_weighted = bool((edges.weight != edges.weight[:1]).any())
    if is_weighted:
        is_outlier = _outliers(edges, len(graph), directed)
        factors = _node_factors(edges, len(graph), directed)
    next_seed = seeds_from(seed)
    while True:
        if is_weighted:
            rewired = _with_same_strengths(edges, is_outlier, factors, directed, next_seed())
        else:  # Each graph is rewired from the last.
            rewire(*edges, directed=directed, window=len(edges.source), next_seed=next_seed)
            rewired = edges
        columns = rewired.with_loops(every(len(graph)), loops)
        found = graph_from_edges(graph.nodes, *columns, directed=directed, n_jobs=n_jobs)
        yield replace(found.with_peak(found.peak * graph.peak), first_side=graph.first_side)


def _outliers(edges: Edges, n: int, directed: bool) -> Flags:
    """Flag the edges that make the strengths of their ends, and do not follow from them."""
    is_outlier = np.zeros(len(edges.weight), np.bool_)
    for _ in range(3):  # The largest hide the next.
        rest = edges.only(~is_outlier)
        strength = _strengths(rest, n, directed)
        at_ends = np.maximum(strength[rest.source], strength[_heads(rest, n, directed)])
        share = np.abs(rest.weight) / at_ends
        ratio = np.abs(rest.weight) / _expected(rest, strength, directed)
        stands_out = (share > OUTLIER_SHARE) & (ratio > OUTLIER_RATIO)
        is_outlier[~is_outlier] = stands_out | (share > 0.5)
    return is_outlier


def _node_factors(edges: Edges, n: int, directed: bool) -> Floats:
    """Return by how much each node makes its edges heavier, in the order of the strengths.

    That is the geometric mean of its weights, shrunk by how well the other edges at its ends
    predict an edge. So with independent weights every factor is about 1.
    """
    logs = np.log(np.abs(edges.weight))
    logs -= logs.mean()
    ends = np.concatenate([edges.source, _heads(edges, n, directed)])
    at_ends = np.tile(logs, 2)
    degrees = np.bincount(ends, minlength=2 * n if directed else n)
    sums = np.bincount(ends, at_ends, len(degrees))
    others = (sums[ends] - at_ends) / np.maximum(degrees[ends] - 1, 1)
    predicted = others.reshape(2, -1).sum(axis=0)
    slope = np.clip(predicted @ logs / (predicted @ predicted or 1), 0, 1)
    factors = np.exp(np.clip(slope * sums / np.maximum(degrees, 1), -80, 80))
    # The last digits of exp and log differ between processors, and must not order the edges.
    return factors.astype(np.float32).astype(np.float64)


def _with_same_strengths(
    edges: Edges, is_outlier: Flags, factors: Floats, directed: bool, seed: int
) -> Edges:
    """Swap the ends of edges that weigh alike, once the factors of their ends are divided out.

    In a dense graph most swaps are blocked, since the other pair is linked already. The pairs that
    stay linked therefore exchange what their weights have beyond the strengths of their ends.
    """
    rng = np.random.default_rng(seed)
    next_seed = seeds_from(seed)
    n = len(factors) // 2 if directed else len(factors)

    def of_ends(some: Edges) -> Floats:
        return factors[some.source] * factors[_heads(some, n, directed)]

    residuals = edges.weight / of_ends(edges)
    order = rng.permutation(len(residuals))
    order = order.take(rising_order(residuals.take(order)))
    rewired = edges._replace(weight=residuals).only(order)
    edges = edges.only(order)
    is_outlier = is_outlier[order]
    has_stayed = _swap_ends(rewired, np.arange(len(order)), directed, next_seed)
    # An outlier is a group by itself, so it moves whole. If it lands on another edge, they add up.
    _swap_ends(rewired, np.flatnonzero(has_stayed & is_outlier), directed, next_seed)
    rewired = rewired._replace(weight=np.abs(rewired.weight) * of_ends(rewired))
    for of_one_sign in (edges.weight < 0, edges.weight > 0):
        usual = of_one_sign & ~is_outlier
        strength = _strengths(edges.only(usual), n, directed)
        rewired.weight[usual] = _exchanged(
            weight=rewired.weight[usual],
            expected=_expected(rewired.only(usual), strength, directed),
            chosen=np.flatnonzero(has_stayed[usual]),
            fitted=int(np.count_nonzero(strength)),
            rng=rng,
        )
        strength = _strengths(edges.only(of_one_sign), n, directed)
        rewired.weight[of_one_sign] = _scaled_to(strength, rewired.only(of_one_sign), directed)
    return rewired._replace(weight=np.copysign(rewired.weight, edges.weight))


def _expected(edges: Edges, strength: Floats, directed: bool) -> Floats:
    """Return the weights that these edges would have if the strengths alone decided."""
    return _scaled_to(strength, edges._replace(weight=np.ones(len(edges.weight))), directed)


def _swap_ends(edges: Edges, chosen: np.ndarray, directed: bool, next_seed: SeedSource) -> Flags:
    """Rewire the chosen edges among themselves. Tells which are on a pair that one of them had."""
    some = edges.only(chosen)
    before = some.source.copy(), some.target.copy()
    rewire(*some, directed=directed, window=ALIKE_EDGES, next_seed=next_seed)
    edges.source[chosen] = some.source
    edges.target[chosen] = some.target
    return are_among(some.source, some.target, before, directed)


def _exchanged(
    weight: Floats, expected: Floats, chosen: np.ndarray, fitted: int, rng: "np.random.Generator"
) -> Floats:
    """Shuffle the ratios of weight to expected weight among the `chosen` edges.

    A light edge is noisier for its size than a heavy one, so only edges of like size exchange.
    Fitting so many strengths has taken some of the spread out of the ratios, and the scaling that
    follows will again. As in a bootstrap of residuals, it is put back.
    """
    chosen = rng.permutation(chosen)
    chosen = chosen[rising_order(expected[chosen])]
    reach = max(2 * ALIKE_EDGES, len(chosen) / 20)
    donors = chosen[rising_order(np.arange(len(chosen)) + reach * rng.random(len(chosen)))]
    exchanged = weight.copy()
    power = max(1 - fitted / max(len(weight), 1), 0.5) ** -0.5
    with np.errstate(over="ignore"):
        ratios = (weight[donors] / expected[donors]) ** power
    exchanged[chosen] = np.clip(ratios * expected[chosen], LIGHTEST, 1e100)
    return exchanged


def _scaled_to(strength: Floats, edges: Edges, directed: bool) -> Floats:
    """Give the edges these strengths, by a factor for each end (Sinkhorn's scaling)."""
    n = len(strength) // 2 if directed else len(strength)
    heads = _heads(edges, n, directed)
    weight = np.abs(edges.weight)
    for turn in range(MOST_SCALINGS):
        now = _strengths(edges._replace(weight=weight), n, directed)
        factor = np.sqrt(np.divide(strength, now, out=np.ones(len(now)), where=now > 0))
        if not len(weight) or (turn and np.abs(factor - 1).mean() < STRENGTH_TOLERANCE / 2):
            break
        weight = np.maximum(weight * factor[edges.source] * factor[heads], LIGHTEST)
    return weight


def _strengths(edges: Edges, n: int, directed: bool) -> Floats:
    """Sum the absolute weights by node. A directed graph has those out, and then those in."""
    out, into = (np.bincount(ends, np.abs(edges.weight), n) for ends in edges[:2])
    return (np.concatenate([out, into]) if directed else out + into).astype(np.float64)


def _heads(edges: Edges, n: int, directed: bool) -> Ids:
    """Return the places of the targets among the strengths."""
    return edges.target + Id(n) if directed else edges.target
