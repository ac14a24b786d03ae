"""Modularity (Newman and Girvan), with directions as Leicht and Newman have it."""

import math
from dataclasses import replace

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.graph.signs import strengths_by_sign
from ..core.partition import Partition
from ..model.converted import ConvertedGraph
from ..model.outline import Outline, Scale
from ..runtime.dtypes import Floats
from .base import LARGEST_VOLUME, Objective, ratio_or_zero


class Modularity(Objective):
    """Q = Σ (W[i, j] − γ·out[i]·in[j] / m) / m, over the pairs in one community.

    m is the total weight, γ the resolution, and out and in are the strengths.
    """

    name = "modularity"

    def volume_factor(self, resolution: float, scale: Scale) -> float:
        return math.sqrt(resolution * self.unit(scale))

    def unit(self, scale: Scale) -> float:
        return 1 / scale.total if scale.total else 0.0

    def on_parts(
        self, opened: LocalGraph, graph: ConvertedGraph, parts: Partition, resolution: float
    ) -> LocalGraph:
        strength, _ = signed_strengths(opened, graph)
        # The rows have no directions, so a node's ratio of out to in stays the whole graph's.
        out_in = graph.strengths.out_in
        sides = out_in * ratio_or_zero(strength, out_in.mean(axis=1))[:, None]
        total = sum_in_part(parts, strength)
        volumes = [
            volumes_in_parts(
                side, parts, resolution, ratio_or_zero(total, sum_in_part(parts, side))
            )
            for side in sides.T
        ]
        return replace(opened, volume=np.column_stack(volumes))

    def describe(self, quality: float) -> str:
        return f"modularity {quality:.3f}"

    def refusal(self, graph: Outline) -> str | None:
        if graph.negative_edge is None:
            return None
        advice = "for this graph, only CPM accepts negative weights: pass objective='cpm'"
        if graph.symmetric:
            advice = (
                "objective='signed' or 'signed-asymmetric' accepts negative weights, "
                "and so does CPM"
            )
        return f"{graph.negative_edge}, for which modularity is not defined; {advice}"


def signed_strengths(opened: LocalGraph, graph: ConvertedGraph) -> tuple[Floats, Floats]:
    """Return each node's positive and negative strength, from its row in `opened` and its loop."""
    loops = graph.core_loops()
    positive, negative = (strengths_by_sign(opened) + np.c_[loops, -loops].clip(min=0)).T / 2
    return positive, negative


def sum_in_part(parts: Partition, values: Floats) -> np.ndarray:
    """Return for each node the sum over its part."""
    return np.bincount(parts.label, values).take(parts.label)


def volumes_in_parts(
    strength: Floats, parts: Partition, resolution: float, factor: float | Floats = 1.0
) -> Floats:
    """Return k·√(γ·factor / m) for each strength k, where m is the sum over the node's own part."""
    root = np.sqrt(resolution * ratio_or_zero(factor, sum_in_part(parts, strength)))
    return strength * np.minimum(root, LARGEST_VOLUME)
