"""The versions of the pickles of `Result` and `CSRGraph`. Private.

Version 1 has no number, and is the object's attributes. From 2 on a state holds only the nodes,
arrays and built-in values, so that classes can change. Version 3 adds to it: a directed graph's
arcs, the loops and the sides of a graph, and the constraints of a result. Version 4 adds the names
of a graph's vertices, and has a range for the nodes only where they have no ids.
"""

import pickle
from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.graph.building.sort import Matrix
from ..core.graph.building.validity import are_rows
from ..core.runtime.dtypes import Id, Offset, for_kernels

VERSION = 4

State = dict[str, Any]


def upgraded(state: State, from_first: Callable[[State], State]) -> State:
    """`state` in the form of the current version. What later versions added may be absent."""
    check_version(state, VERSION)
    return from_first(state) if "version" not in state else state


def check_version(state: State, known: int) -> None:
    if (version := state.get("version", 1)) > known:
        raise pickle.UnpicklingError(
            f"this pickle has format {version}, but nx-synclouvain reads only up to {known} "
            "here; upgrade the package"
        )


def stored_array(array: Any, dtype: type, name: str, *shapes: tuple[int, ...]) -> np.ndarray:
    """In this machine's byte order. It must have one of the shapes or, without any, one axis."""
    fits = isinstance(array, np.ndarray) and (array.shape in shapes if shapes else array.ndim == 1)
    require(
        fits and array.dtype.newbyteorder("=") == dtype, f"its {name} has the wrong shape or type"
    )
    require(dtype is not np.float64 or np.isfinite(array).all(), f"its {name} is not finite")
    return array.astype(dtype, copy=False)


def stored_matrix(parts: Any, n: int, mirrored: bool) -> Matrix:
    indptr = stored_array(parts[0], Offset, "indptr", (n + 1,))
    columns = stored_array(parts[1], Id, "list of neighbours")
    weights = stored_array(parts[2], np.float64, "list of weights", (1,), columns.shape)
    valid = are_rows(for_kernels(indptr), for_kernels(columns), mirrored)
    require(valid, "its arrays of edges do not fit each other")
    return Matrix(indptr, columns, weights)


def require(holds: Any, fault: str) -> None:
    if not holds:
        raise ValueError(f"this pickle is damaged: {fault}")
