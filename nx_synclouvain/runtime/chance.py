"""Random choices as hashes of (seed, item), so that no result depends on who computes it when."""

import random
from collections.abc import Callable
from functools import partial

import numpy as np

from .dtypes import Ids, Index, Offset
from .native.kernels import inline

SeedSource = Callable[[], int]  # Each call gives the seed of the next step.


def seeds_from(seed: int) -> SeedSource:
    return partial(random.Random(seed).getrandbits, 63)


@inline
def draw(seed: Index, item: Index) -> np.uint64:
    """Return 64 random bits, by the finaliser of SplitMix64."""
    bits = np.uint64(seed) + np.uint64(item) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def draw_below(seed: Index, item: Index, bound: Index) -> np.uint32:
    """Return a random integer in range(bound), for a bound below 2³²."""
    return np.uint32(((draw(seed, item) >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))


@inline
def draw_for_pair(seed: Index, i: Index, j: Index) -> np.uint64:
    """Return the same bits for (i, j) and (j, i)."""
    return draw(seed, (np.uint64(min(i, j)) << np.uint64(32)) | np.uint64(max(i, j)))


@inline
def rank_of_neighbour(seed: Index, i: Index, j: Index) -> np.uint64:
    """Draw more quickly, and also the same for (j, i). Two neighbours of i never tie."""
    bits = (np.uint64(seed) + np.uint64(i) + np.uint64(j)) * np.uint64(0x9E3779B97F4A7C15)
    return (bits ^ (bits >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)


@inline
def shuffle_nearby(ids: Ids, seed: Index, window: Index) -> None:
    """Shuffle `ids` in place.

    Each place gets one of the next `window` ids, so they stay nearly in order.
    """
    for place in range(len(ids)):
        other = Offset(place) + draw_below(seed, ids[place], min(len(ids) - place, window))
        ids[place], ids[other] = ids[other], ids[place]


@inline
def shuffle(ids: Ids, seed: Index) -> None:
    """Shuffle `ids` in place."""
    for place in range(len(ids)):
        other = draw_below(seed, place, place + 1)
        ids[place], ids[other] = ids[other], ids[place]
