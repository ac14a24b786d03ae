"""Places for a picture: discs that do not overlap, and nodes spread evenly inside them.

A point is a complex number.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import shortest_path

from ..core.graph.links import Links
from ..runtime.dtypes import Floats, Ids

MOST_STEPS = 300
MOST_PAIRS = 15_000_000  # All steps together look at so many pairs of discs.
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def read_places(pos: Any, nodes: list[Any]) -> np.ndarray:
    """Read a mapping by node, as NetworkX's layouts give, or a row for each node."""
    if isinstance(pos, Mapping):
        missing = [node for node in nodes if node not in pos]
        if missing:
            raise ValueError(f"pos has no place for the node {missing[0]!r}")
        pos = [pos[node] for node in nodes]
    with suppress(TypeError, ValueError):
        points = np.array(list(pos) or np.empty((0, 2)), float)
        if points.shape == (len(nodes), 2) and np.isfinite(points).all():
            return points @ np.array([1, 1j])
    raise ValueError(f"pos must have two finite numbers for each of the {len(nodes):,} nodes")


def sunflower(count: int) -> np.ndarray:
    """Return points about 1.8 apart that fill a disc of radius √count."""
    numbers = np.arange(count)
    points = np.sqrt(numbers + 0.5) * np.exp(1j * GOLDEN_ANGLE * numbers)
    return points - points.mean()


def place_discs(radii: Floats, ties: Links, gap: float) -> np.ndarray:
    """Return centres whose distances follow the paths along the ties, with `gap` between discs."""
    k = len(radii)
    apart = radii[:, None] + radii + gap
    lengths = np.zeros((k, k))
    lengths[ties.a, ties.b] = apart[ties.a, ties.b]
    wanted = shortest_path(lengths, directed=False)
    joined = np.isfinite(wanted)
    wanted = np.where(joined, wanted, wanted[joined].max() / 2 + apart)
    np.fill_diagonal(apart, 0)

    # The start is classical scaling, nudged so that no two centres coincide.
    centring = np.eye(k) - 1 / k
    values, vectors = np.linalg.eigh(-centring @ wanted**2 @ centring / 2)
    centres = (vectors[:, -2:] * np.sqrt(values[-2:].clip(0))) @ np.array([1j, 1])[-min(k, 2) :]
    centres = centres + sunflower(k) * gap / 10
    pull = np.where(joined, 1, 0.05) / np.maximum(wanted, gap) ** 2
    pull /= pull.sum(axis=1, keepdims=True)
    steps = min(MOST_STEPS, MOST_PAIRS // k**2)
    for step in range(steps):  # The ties' pull fades, so that at last only overlaps move discs.
        offsets = centres[:, None] - centres
        distance = np.maximum(np.abs(offsets), 1e-9 * gap)
        strength = max(1 - 1.3 * step / steps, 0)
        push = strength * pull * (wanted - distance) + 0.5 * (apart - distance).clip(0)
        centres = centres + (push * offsets / distance).sum(axis=1) - 0.01 * strength * centres
    return centres


def place_nodes(label: Ids, centres: np.ndarray, edges: Links) -> np.ndarray:
    """Put each community's nodes on a sunflower round its centre, with neighbours together."""
    members = [np.flatnonzero(label == c) for c in range(len(centres))]
    seats = [centre + sunflower(len(some)) for centre, some in zip(centres, members, strict=True)]
    near = np.eye(len(label)) * 1e-3
    near[edges.a, edges.b] = 1
    near[edges.b, edges.a] = 1
    near /= near.sum(axis=1, keepdims=True)
    places = centres.take(label)
    for _ in range(20):
        wanted = (near @ places + places) / 2
        for some, own in zip(members, seats, strict=True):
            _, seat_of = linear_sum_assignment(np.abs(wanted[some, None] - own) ** 2)
            places[some] = own.take(seat_of)
    return places
