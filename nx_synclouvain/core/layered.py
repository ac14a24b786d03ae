"""The null model of a multilayer graph, which expects weight only within a layer.

A volume is then one pair (out, in) for each layer that a node or a community touches, and the
expected weight is the sum of `objective.expected` over the layers. Only those pairs are stored.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.dtypes import NOBODY, Floats, Id, Ids, Index, Offset, Offsets, Pairs, every
from ..runtime.native.kernels import inline, kernel
from .formula import add_volume, expected, minus, volume_of
from .grouping import group
from .partition import Partition

SLOTS_EACH = 2  # A hash table has so many slots for each community that it may have to hold.


class LayerVolumes(NamedTuple):
    """Node i has `volume[e]` in `layer[e]`, for e in `bounds[i]:bounds[i + 1]`, by rising layer."""

    bounds: Ids  # empty for a graph without layers
    layer: Ids
    volume: Pairs

    def scaled(self, factor: float | Floats) -> "LayerVolumes":
        """Multiply the volumes. Each node may have its own factor."""
        if isinstance(factor, np.ndarray) and len(self.bounds):
            factor = factor.repeat(np.diff(self.bounds), axis=0)
        return self._replace(volume=self.volume * factor) if len(self.bounds) else self

    def totals(self, label: Ids, length: int) -> "LayerTotals":
        """Return the volumes of communities whose labels stay below `length`."""
        totals = self.empty_totals(length)
        enter_all(self, totals, label)
        return totals

    def empty_totals(self, length: int) -> "LayerTotals":
        if not len(self.bounds):
            return NO_TOTALS
        slots = SLOTS_EACH * np.minimum(np.bincount(self.layer), length) + 1
        bounds = np.r_[0, slots.cumsum()].astype(Offset)
        size = int(slots.sum())
        return LayerTotals(
            bounds=bounds,
            community=np.full(size, NOBODY, Id),
            members=np.zeros(size, Id),
            volume=np.zeros((size, 2)),
        )

    def contracted(self, label: Ids, k: int) -> "LayerVolumes":
        if not len(self.bounds):
            return self
        totals = self.totals(label, k)
        used = np.flatnonzero(totals.members)
        order, bounds = group(Partition(totals.community.take(used), k))
        layer = every(len(totals.bounds) - 1).repeat(np.diff(totals.bounds).astype(np.int64))
        used = used.take(order)
        return LayerVolumes(bounds, layer.take(used), totals.volume.take(used, axis=0))


class LayerTotals(NamedTuple):
    """These are the communities' volumes. Layer s has a hash table in `bounds[s]:bounds[s + 1]`."""

    bounds: Offsets
    community: Ids  # NOBODY in a free slot
    members: Ids  # how many nodes make up the volume
    volume: Pairs


NO_LAYERS = LayerVolumes(every(0), every(0), np.empty((0, 2)))
NO_TOTALS = LayerTotals(np.empty(0, Offset), every(0), every(0), np.empty((0, 2)))


@kernel
def enter_all(layers: LayerVolumes, totals: LayerTotals, label: Ids) -> None:
    """Writes `totals`."""
    for i in range(len(label)):
        enter(layers, totals, i, label[i])


@inline
def expected_between(layers: LayerVolumes, i: Index, j: Index) -> float:
    """Return the weight that is expected between nodes i and j."""
    e = np.int64(layers.bounds[i])
    f = np.int64(layers.bounds[j])
    weight = 0.0
    while e < layers.bounds[i + 1] and f < layers.bounds[j + 1]:
        ours = layers.layer[e]
        theirs = layers.layer[f]
        if ours == theirs:
            weight += expected(volume_of(layers.volume, e), volume_of(layers.volume, f))
        e += ours <= theirs
        f += theirs <= ours
    return weight


@inline
def expected_in_layers(
    layers: LayerVolumes, totals: LayerTotals, i: Index, c: Index, home: bool, enough: float
) -> float:
    """Return the weight that is expected between node i and the others in c.

    `home` tells whether i is in c. The sum stops once it is above `enough`.
    """
    weight = 0.0
    for e in range(layers.bounds[i], layers.bounds[i + 1]):
        if weight > enough:
            break
        own = volume_of(layers.volume, e)
        others = volume_of(totals.volume, _slot(totals, layers.layer[e], c))
        weight += expected(own, minus(others, own) if home else others)
    return weight


@inline
def enter(layers: LayerVolumes, totals: LayerTotals, i: Index, c: Index) -> None:
    """Add node i to community c. Writes `totals`."""
    for e in range(layers.bounds[i], layers.bounds[i + 1]):
        slot = _slot(totals, layers.layer[e], c)
        totals.community[slot] = c
        totals.members[slot] += 1
        add_volume(totals.volume, slot, volume_of(layers.volume, e))


@inline
def leave(layers: LayerVolumes, totals: LayerTotals, i: Index, c: Index) -> None:
    """Take node i out of community c. Writes `totals`."""
    for e in range(layers.bounds[i], layers.bounds[i + 1]):
        slot = _slot(totals, layers.layer[e], c)
        totals.members[slot] -= 1
        add_volume(totals.volume, slot, minus((0.0, 0.0), volume_of(layers.volume, e)))
        if totals.members[slot] == 0:
            _free(totals, layers.layer[e], slot)


@inline
def _slot(totals: LayerTotals, layer: Id, c: Index) -> Offset:
    """Return the slot of c, or else the free one where it would go (linear probing)."""
    first = totals.bounds[layer]
    stop = totals.bounds[layer + Offset(1)]
    hashed = Offset(Id(Offset(c) * Offset(0x9E3779B9)))
    slot = first + ((hashed * (stop - first)) >> Offset(32))
    while (totals.community[slot] != c) & (totals.community[slot] != NOBODY):
        slot = _next(totals, layer, slot)
    return slot


@inline
def _next(totals: LayerTotals, layer: Id, slot: Offset) -> Offset:
    after = slot + Offset(1)
    return after if after < totals.bounds[layer + Offset(1)] else totals.bounds[layer]


@inline
def _free(totals: LayerTotals, layer: Id, slot: Offset) -> None:
    """Empty a slot. A probe would stop at the gap, so the entries behind it are entered again."""
    _take(totals, slot)
    slot = _next(totals, layer, slot)
    while totals.community[slot] != NOBODY:
        c, members, volume = _take(totals, slot)
        new = _slot(totals, layer, c)
        totals.community[new] = c
        totals.members[new] = members
        add_volume(totals.volume, new, volume)
        slot = _next(totals, layer, slot)


@inline
def _take(totals: LayerTotals, slot: Offset) -> tuple[Id, Id, tuple[float, float]]:
    """Empty a slot, and return what it held."""
    entry = totals.community[slot], totals.members[slot], volume_of(totals.volume, slot)
    totals.community[slot] = NOBODY
    totals.members[slot] = 0
    totals.volume[slot, 0] = 0.0
    totals.volume[slot, 1] = 0.0
    return entry
