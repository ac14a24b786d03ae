"""Between the user's objective and the core's volumes and units. Private."""

import math
from typing import NamedTuple

import numpy as np

from .core.runtime.dtypes import Floats, Pairs

LARGEST_VOLUME = 1e130  # products of sums of volumes stay finite; no edge outweighs it anyway


class Strengths(NamedTuple):
    """What the objectives need to know of W. The core's unit of weight is twice `peak`."""

    out_in: Pairs  # by node
    loops: float
    total: float  # of all absolute weights
    peak: float  # the largest weight, as the user gave it
    negative: str | None  # describes a negative edge, if there is one


class NullModel(NamedTuple):
    volume: Pairs
    unit: float  # turns the core's quality into the user's


def modularity_model(strengths: Strengths, resolution: float) -> NullModel:
    if strengths.negative:
        raise ValueError(
            f"{strengths.negative}, for which modularity is not defined; "
            "objective='signed' or 'signed-asymmetric' accepts negative weights, and so does CPM"
        )
    unit = 1 / strengths.total if strengths.total else 0.0
    return NullModel(strengths.out_in * min(math.sqrt(resolution * unit), LARGEST_VOLUME), unit)


def cpm_model(strengths: Strengths, resolution: float, sizes: Floats | None) -> NullModel:
    factor = math.sqrt(resolution / 2) / math.sqrt(strengths.peak)
    sizes = np.ones(len(strengths.out_in)) if sizes is None else sizes
    with np.errstate(over="ignore"):
        volume = np.minimum(sizes * factor, LARGEST_VOLUME)
    return NullModel(np.stack([volume, volume], axis=1), 2 * strengths.peak)


def null_model(
    strengths: Strengths, objective: str, resolution: float, sizes: Floats | None
) -> NullModel:
    """A signed graph's volumes need its rows, and are left to `row_model.py`."""
    if objective == "cpm":
        return cpm_model(strengths, resolution, sizes)
    if sizes is not None:
        raise ValueError("node_weights are CPM's node sizes; omit them, or use the CPM objective")
    if objective == "modularity" or not strengths.negative:
        return modularity_model(strengths, resolution)
    positive = (strengths.total + float(strengths.out_in[:, 0].sum())) / 2
    asymmetric = objective == "signed-asymmetric" and positive > 1e-14 * strengths.total
    return NullModel(strengths.out_in, 1 / (positive if asymmetric else strengths.total or 1.0))
