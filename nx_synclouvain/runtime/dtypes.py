"""The one set of dtypes that kernels are compiled for."""

from types import SimpleNamespace
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

# These are unsigned, so that numba emits no test for negative indices.
Id = np.uint32
Offset = np.uint64

Ids = NDArray[np.uint32]
Offsets = NDArray[np.uint64]
Floats = NDArray[np.float64]
Loads = NDArray[np.int64]
Flags = NDArray[np.bool_]

# A kernel's array has one axis, unless its annotation gives a shape. None stands for any length.
Pairs = Annotated[Floats, (None, 2)]
IdTable = Annotated[Ids, (None, None)]
Volumes = Annotated[Floats, (None, None)]  # (out, in), or one column where those are equal

Index = int | np.integer[Any]

MAX_NODES = 2**31 - 1
NOBODY = 2**32 - 1
# An edge under this share of the largest weight counts as that much, so that it stays an edge.
LIGHTEST = 1e-305


def every(n: int) -> Ids:
    return np.arange(n, dtype=Id)


def where(flags: Flags) -> Ids:
    return flags.nonzero()[0].astype(Id)


def distinct(*arrays: np.ndarray) -> np.ndarray:
    """Return their values in rising order. On integers, `np.unique` is several times slower."""
    values = np.sort(np.concatenate(arrays))
    is_first = np.ones(len(values), np.bool_)
    is_first[1:] = values[1:] != values[:-1]
    return values[is_first]


def rising_order(values: Floats) -> np.ndarray:
    """Return the stable order of the values as 32-bit floats.

    This sorts by two digits in turn. A single sort would take longer, and hold up a Ctrl-C.
    """
    with np.errstate(over="ignore"):
        bits = values.astype(np.float32).view(np.int32)
    rising = (bits ^ (bits >> 31 | np.int32(-(2**31)))).view(np.uint32)
    order = rising.astype(np.uint16).argsort(kind="stable")
    return order.take((rising >> 16).astype(np.uint16).take(order).argsort(kind="stable"))


def for_kernels(array: np.ndarray) -> np.ndarray:
    """Return an array that kernels only read, in the form that they were compiled for.

    Kernels refuse a read-only one, as a worker gets from joblib or Dask, since they might write.
    """
    if array.flags.carray:  # It is in C order, aligned and writeable.
        return array
    if not (array.flags.c_contiguous and array.flags.aligned):
        array = np.require(array, requirements=["C", "A"])
    if array.flags.writeable:
        return array
    interface = {**array.__array_interface__, "data": (array.ctypes.data, False)}
    return np.asarray(SimpleNamespace(__array_interface__=interface, owner=array))


def joined_ranges(first: np.ndarray, length: np.ndarray) -> np.ndarray:
    """Return the ranges `first[k]:first[k] + length[k]`, one after another."""
    ends = length.cumsum(dtype=np.int64)
    return (first + length - ends).repeat(length) + np.arange(ends[-1] if len(ends) else 0)
