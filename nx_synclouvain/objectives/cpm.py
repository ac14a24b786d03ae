"""The constant Potts model (Traag, Van Dooren and Nesterov)."""

import math
import sys

import numpy as np

from ..core.formula import out_and_in
from ..core.graph.local import LocalGraph
from ..core.graph.quality import weight_inside
from ..core.partition import Partition
from ..core.refinement.stability import JUST_BELOW_ONE
from ..model.converted import ConvertedGraph
from ..model.outline import Outline, Scale
from ..runtime.dtypes import Floats
from .base import Objective, ratio_or_zero


class ConstantPotts(Objective):
    """Q = Σ (W[i, j] − γ·size[i]·size[j]), over the pairs in one community.

    The resolution γ is thus the density above which a group is worth keeping together.
    """

    name = "cpm"
    counts_nodes = True
    has_weight_unit = True
    takes_negative_weights = True
    parts_have_ties = True

    def volume_factor(self, resolution: float, scale: Scale) -> float:
        in_peaks = min(resolution / scale.peak, sys.float_info.max)
        return math.sqrt(in_peaks * scale.peak_as)

    def unit(self, scale: Scale) -> float:
        return scale.peak / scale.peak_as

    def on_parts(
        self, opened: LocalGraph, graph: ConvertedGraph, parts: Partition, resolution: float
    ) -> LocalGraph:
        """Take each part's density as its resolution, at which the part is just worth keeping.

        At the given resolution the search would only find the same communities again.
        """
        label = parts.label
        out, into = out_and_in(opened.volume)
        pairs = np.bincount(label, out) * np.bincount(label, into) - np.bincount(label, out * into)
        weight = np.bincount(label, weight_inside(opened, label, opened.nodes)).clip(min=0) / 2
        density = ratio_or_zero(weight * JUST_BELOW_ONE, pairs)
        return opened.at_resolution(density.take(label)[:, None])

    def describe(self, quality: float) -> str:
        return f"CPM quality {quality:.4g}"

    def neutral_resolution(self, graph: Outline, sizes: Floats | None) -> float:
        """That is the graph's density."""
        masses = np.ones(len(graph)) if sizes is None else sizes
        sources = float(masses[: graph.first_side].sum()) or 1.0
        targets = float(masses[graph.first_side :].sum()) or 1.0
        density = 2 * graph.scale.total / sources / targets * graph.peak
        return min(density, sys.float_info.max) or 1.0

    def first_resolution(
        self, graph: Outline, sizes: Floats | None, given: float, count: int
    ) -> float:
        """The default of 1 says nothing, so begin at half the density of `count` equal groups."""
        if given not in (0, 1):
            return given
        size = (len(graph) if sizes is None else float(sizes.sum())) or 1.0
        return graph.scale.total * count / size / size * graph.peak or 1.0

    def why_all_alone(self, graph: Outline, sizes: Floats | None, resolution: float) -> str | None:
        """The resolution has the unit of the weights, so its default is often far too high."""
        strengths = graph.strengths
        positive = (strengths.total + strengths.out_in[:, 0].sum()) / 2
        between_nodes = positive - max(strengths.loops, 0)
        if between_nodes <= 1e-9 * strengths.total:
            return None
        size = 1.0 if sizes is None else float(sizes.mean()) or 1.0
        high = graph.peak / 2 / size / size
        low = high * min(4 * between_nodes / len(graph) ** 2, 0.1)
        return (
            f"no edge gains under CPM at resolution {resolution:g}, so every node "
            f"stays alone. Try a resolution between about {low:.2g} and {high:.2g}"
        )
