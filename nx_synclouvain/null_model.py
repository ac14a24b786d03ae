"""Between the user's objective and the core's volumes and units. Private."""

import math
import sys
from typing import NamedTuple

import numpy as np

from .core.runtime.dtypes import Floats, Pairs, Volumes

LARGEST_VOLUME = 1e130  # products of sums of volumes stay finite; no edge outweighs it anyway


class Strengths(NamedTuple):
    """What the objectives need to know of W. The core's unit of weight is twice `peak`."""

    out_in: Pairs  # by node
    loops: float
    total: float  # of all absolute weights
    peak: float  # the largest weight, as the user gave it
    negative: str | None  # describes a negative edge, if there is one
    # By node, what its loop adds to the sum of its two strengths. Empty without any loops, and None
    # for a graph that was stored without them.
    loop: Floats | None = None


class NullModel(NamedTuple):
    volume: Volumes
    unit: float  # turns the core's quality into the user's


def modularity_model(
    strengths: Strengths, resolution: float, may_sign: bool = True, directed: bool = True
) -> NullModel:
    """`may_sign` tells whether the signed objectives would take this graph."""
    if strengths.negative:
        advice = (
            "objective='signed' or 'signed-asymmetric' accepts negative weights, and so does CPM"
        )
        if not may_sign:
            advice = "for this graph, only CPM accepts negative weights: pass objective='cpm'"
        raise ValueError(f"{strengths.negative}, for which modularity is not defined; {advice}")
    unit = 1 / strengths.total if strengths.total else 0.0
    out_in = strengths.out_in
    if not directed or np.array_equal(*out_in.T):
        out_in = out_in[:, :1]
    return NullModel(out_in * min(math.sqrt(resolution * unit), LARGEST_VOLUME), unit)


def cpm_model(
    strengths: Strengths, resolution: float, sizes: Floats | None, first_side: int | None = None
) -> NullModel:
    """In a two-mode graph, only pairs from its `first_side` nodes to the others cost anything."""
    factor = math.sqrt(min(resolution / strengths.peak, sys.float_info.max) / 2)
    sizes = np.ones(len(strengths.out_in)) if sizes is None else sizes
    with np.errstate(over="ignore"):
        volume = np.minimum(sizes * factor, LARGEST_VOLUME)
    if first_side is None:
        return NullModel(volume[:, None], 2 * strengths.peak)
    out_in = np.stack([volume, volume], axis=1)
    out_in[first_side:, 0] = out_in[:first_side, 1] = 0
    return NullModel(out_in, 2 * strengths.peak)


def null_model(
    strengths: Strengths,
    objective: str,
    resolution: float,
    sizes: Floats | None,
    may_sign: bool = False,
    first_side: int | None = None,
    directed: bool = True,
) -> NullModel:
    """A signed graph's volumes need its rows, and are left to `model/volumes.py`."""
    if objective == "cpm":
        return cpm_model(strengths, resolution, sizes, first_side)
    if sizes is not None:
        raise ValueError("node_weights are CPM's node sizes; omit them, or use the CPM objective")
    if objective == "modularity" or not strengths.negative:
        return modularity_model(strengths, resolution, may_sign, directed)
    return NullModel(strengths.out_in, 1 / (strengths.total or 1.0))
