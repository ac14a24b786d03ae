"""What a null model needs to know of a graph's weights. The first pickles name this module."""

from typing import NamedTuple

import numpy as np

from .runtime.dtypes import Floats, Pairs

NO_LOOPS = np.empty(0)


class Strengths(NamedTuple):
    """These sums are in the core's unit of weight, which is twice `peak`."""

    out_in: Pairs  # by node
    loops: float  # the weight of all loops
    total: float  # of all absolute weights
    peak: float  # the largest weight, as the user gave it
    negative: str | None  # This describes a negative edge, if there is one.
    # By node, this is what its loop adds to the sum of its two strengths. It is empty without any
    # loops, and on Dask, where nothing asks for it.
    loop: Floats = NO_LOOPS
