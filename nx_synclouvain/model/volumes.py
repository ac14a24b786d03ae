"""Modularities whose volumes are read off the rows: signed ones, and a community's own. Private."""

from dataclasses import replace

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.graph.quality import weight_inside
from ..core.graph.signs import strengths_by_sign, with_negatives_scaled
from ..core.objective import out_and_in
from ..core.partition import Partition
from ..core.refinement.stability import JUST_BELOW_ONE
from ..core.runtime.dtypes import Floats, Ids
from ..null_model import LARGEST_VOLUME, Strengths

ROUNDING = 1e-12


def loops_of(graph: LocalGraph, strengths: Strengths) -> Floats:
    """W's diagonal, on the scale of the rows. Failing that, what the strengths have beyond."""
    if strengths.loop is not None:
        return strengths.loop if len(strengths.loop) else np.zeros(graph.n)
    positive, negative = strengths_by_sign(graph).T
    loops = strengths.out_in.sum(axis=1) - positive + negative
    return np.where(np.abs(loops) > ROUNDING * (positive + negative), loops, 0.0)


def positive_weight(graph: LocalGraph, strengths: Strengths) -> float:
    """Summed on its own, since it may be tiny beside the negative weight."""
    return (
        float(strengths_by_sign(graph)[:, 0].sum() + loops_of(graph, strengths).clip(0).sum()) / 2
    )


def modelled(
    graph: LocalGraph,
    loops: Floats,
    part: Ids,
    strengths: Strengths,
    objective: str,
    resolution: float,
) -> LocalGraph:
    """`graph` with each part as a graph of its own. It must have no edges between parts.

    Signed modularity expects pp - qq, with p = k⁺/√s⁺ and q = k⁻/√s⁻. That is the usual product of
    volumes, with out = p + q and in = p - q.
    """

    def in_part(values: Floats) -> np.ndarray:
        return np.bincount(part, values).take(part)

    def volume(strength: Floats, scale: float | Floats) -> Floats:
        return strength * np.minimum(
            np.sqrt(resolution * _ratio(scale, in_part(strength))), LARGEST_VOLUME
        )

    positive, negative = (strengths_by_sign(graph) + np.c_[loops, -loops].clip(0)).T / 2
    if not strengths.negative:
        # The rows have no directions, so a node's ratio of out to in stays the whole graph's.
        sides = strengths.out_in * _ratio(positive, strengths.out_in.mean(axis=1))[:, None]
        out, into = (volume(side, _ratio(in_part(positive), in_part(side))) for side in sides.T)
        return replace(graph, volume=np.c_[out, into])
    damping = np.ones(graph.n)
    if objective == "signed-asymmetric":
        share = _ratio(in_part(positive), in_part(positive + negative))
        damping = np.where(share > 0, share, 1.0)
        graph = with_negatives_scaled(graph, damping)
    p, q = volume(positive, 1.0), volume(negative, damping)
    inner = float(np.where(loops > 0, loops, loops * damping).sum()) / 2
    return replace(graph, volume=np.c_[p + q, p - q], inner=inner, attracts=True)


def at_own_density(graph: LocalGraph, parts: Partition) -> LocalGraph:
    """CPM with each part's density as its resolution, at which the part is just worth keeping.

    `graph` has CPM's volumes at any resolution above 0, and no edges between parts.
    """
    label, (out, into) = parts.label, out_and_in(graph.volume)
    pairs = np.bincount(label, out) * np.bincount(label, into) - np.bincount(label, out * into)
    weight = np.bincount(label, weight_inside(graph, label, graph.nodes)).clip(0) / 2
    return graph.at_resolution(_ratio(weight * JUST_BELOW_ONE, pairs).take(label)[:, None])


def _ratio(above: float | Floats, below: np.ndarray) -> Floats:
    return np.divide(above, below, out=np.zeros(len(below)), where=below > 0)
