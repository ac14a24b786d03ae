"""Weighted, directed LFR graphs (Lancichinetti and Fortunato 2009).

This departs from the original generator in three ways:

- Each node draws its senders uniformly, without repeats, in place of matching and rewiring stubs.
  Out-degrees are therefore random, and mixing holds for each node on its incoming side only.
- A node's in-strength is shared among its senders by the square root of their in-degrees, in place
  of an iterative fit.
- If no community has room for a node's inner edges, it gets fewer.
"""

import numpy as np
import scipy.sparse as sp
from scipy.optimize import brentq


def lfr(
    n: int,
    mu_t: float,
    mu_w: float,
    *,
    mean_degree: float = 30,
    sizes: tuple[int, int] = (100, 1000),
    degree_exponent: float = 2,
    size_exponent: float = 1,
    strength_exponent: float = 1.5,
    seed: int = 0,
) -> tuple[sp.csr_array, np.ndarray]:
    """The weight matrix and each node's community.

    A share `mu_t` of a node's incoming edges, with `mu_w` of their weight, comes from other
    communities. In-degrees follow a power law up to three times their mean.
    """
    if not (0 <= mu_t <= 1 and 0 <= mu_w <= 1):
        raise ValueError("mu_t and mu_w must be in [0, 1]")
    if not 2 <= sizes[0] <= sizes[1] <= n / 2 or not 1 <= mean_degree <= n / 6:
        raise ValueError("need 2 <= sizes[0] <= sizes[1] <= n / 2, and 1 <= mean_degree <= n / 6")
    rng = np.random.default_rng(seed)
    degree = _round(rng, _degrees(rng, n, mean_degree, degree_exponent))
    outside = _round(rng, degree * mu_t)
    size = _community_sizes(rng, n, sizes, size_exponent)
    community = _place_nodes(rng, degree - outside, size)
    inside = np.minimum(degree - outside, size[community] - 1)

    members, first = np.argsort(community, kind="stable"), np.r_[0, size.cumsum()]
    rank = np.argsort(members)
    indptr = np.r_[0, (inside + outside).cumsum()]
    senders, weights = np.empty(indptr[-1], np.int32), np.empty(indptr[-1])
    pull = degree ** (strength_exponent - 1.0)
    for i, c in enumerate(community):
        near = first[c] + rng.choice(size[c] - 1, inside[i], replace=False)
        far = rng.choice(n - size[c], outside[i], replace=False)
        near, far = members[near + (near >= rank[i])], members[far + size[c] * (far >= first[c])]
        shares = [pull[j] / pull[j].sum() * mu for j, mu in ((near, 1 - mu_w), (far, mu_w))]
        row = slice(indptr[i], indptr[i + 1])
        senders[row], weights[row] = np.concatenate([near, far]), np.concatenate(shares)
        weights[row] *= degree[i] ** strength_exponent
    index = np.int32 if len(senders) < 2**31 else np.int64
    return sp.csc_array((weights, senders, indptr.astype(index)), shape=(n, n)).tocsr(), community


def _power_law(quantile: np.ndarray, low: float, high: float, exponent: float) -> np.ndarray:
    if exponent == 1:
        return low * (high / low) ** quantile
    power = 1 - exponent
    return (low**power + quantile * (high**power - low**power)) ** (1 / power)


def _round(rng: np.random.Generator, values: np.ndarray) -> np.ndarray:
    """At random, which keeps the mean."""
    return (values + rng.random(len(values))).astype(int)


def _degrees(rng: np.random.Generator, n: int, mean: float, exponent: float) -> np.ndarray:
    quantile, high = rng.random(n), 3 * mean
    low = brentq(lambda x: _power_law(quantile, x, high, exponent).mean() - mean, 1e-3, high)
    return _power_law(quantile, low, high, exponent)


def _community_sizes(
    rng: np.random.Generator, n: int, bounds: tuple[int, int], exponent: float
) -> np.ndarray:
    """Draw sizes until they hold n nodes, and start again if the last cannot be cut to fit."""
    for _ in range(1000):
        size = _power_law(rng.random(n // bounds[0] + 1), *bounds, exponent).round().astype(int)
        size = size[: size.cumsum().searchsorted(n) + 1]
        size[-1] -= size.sum() - n
        if size[-1] >= bounds[0]:
            return size
    raise ValueError(f"found no community sizes in {bounds} that add up to {n}")


def _place_nodes(rng: np.random.Generator, inside: np.ndarray, size: np.ndarray) -> np.ndarray:
    """The nodes with most inner edges choose first, among the free places that have room."""
    places = np.repeat(np.argsort(-size), np.sort(size)[::-1])  # largest communities first
    roomy = np.searchsorted(-size[places], -inside, "left")
    community = np.empty(len(inside), int)
    for taken, i in enumerate(np.argsort(-inside)):
        pick = rng.integers(taken, max(roomy[i], taken + 1))
        community[i], places[pick] = places[pick], places[taken]
    return community
