"""The ends of an igraph graph's edges as two arrays.

`get_edgelist` makes a tuple for each edge, which takes longer than our search. So where the layout
of igraph's C struct is known, and a self-test confirms it, the ends are copied from there.
"""

import ctypes
import sys
from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from ..runtime.dtypes import Id, Ids

FEWEST_TO_COPY = 100  # Fewer are listed sooner than the struct is read.
KNOWN_VERSIONS = ("0.10.", "1.0.")  # of the C library


class _Vector(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in ("begin", "capacity_end", "end")]


class _Graph(ctypes.Structure):
    """This is the start of `igraph_t`, with 64-bit integers."""

    _fields_ = [
        ("n", ctypes.c_int64),
        ("directed", ctypes.c_bool),
        ("source", _Vector),
        ("target", _Vector),
    ]


def edge_ends(g: Any) -> tuple[Ids, Ids]:
    if g.ecount() < FEWEST_TO_COPY:
        return ends_from_list(g)
    igraph = sys.modules.get("igraph")
    # A subclass may report other edges than it stores.
    own = igraph is not None and type(g).get_edgelist is igraph.GraphBase.get_edgelist
    return (own and _memory_is_readable() and ends_from_memory(g)) or ends_from_list(g)


def ends_from_list(g: Any) -> tuple[Ids, Ids]:
    ends = np.fromiter(chain.from_iterable(g.get_edgelist()), Id)
    return ends[::2], ends[1::2]


def ends_from_memory(g: Any) -> tuple[Ids, Ids] | None:
    """Return None if the struct is not as expected, or if the graph changed meanwhile."""
    struct = _Graph.from_address(g._raw_pointer())
    n = g.vcount()
    count = g.ecount()
    ends = []
    expected = (n, g.is_directed(), 8 * count)
    for vector in (struct.source, struct.target):
        if (struct.n, struct.directed, vector.end - vector.begin) != expected:
            return None
        # Unlike NumPy's copies, this one keeps the GIL, so no other thread can free the vector.
        copied = np.frombuffer(
            (ctypes.c_char * (8 * count)).from_address(vector.begin).raw, np.uint64
        )
        if count and copied.max() >= n:
            return None
        ends.append(copied.astype(Id))
    # Of an undirected edge, igraph stores the larger end first, and lists it last.
    return (ends[0], ends[1]) if struct.directed else (ends[1], ends[0])


@cache
def _memory_is_readable() -> bool:
    import igraph

    version = getattr(igraph, "__igraph_version__", "")
    width = getattr(igraph._igraph, "INTEGER_SIZE", None)
    if not version.startswith(KNOWN_VERSIONS) or width != 64 or sys.maxsize < 2**32:
        return False
    edges = [(3, 1), (0, 2), (2, 2), (0, 2), (4, 0)]
    samples = [igraph.GraphBase(6, edges, directed) for directed in (False, True)]
    return hasattr(samples[0], "_raw_pointer") and all(
        np.array_equal(ends_from_memory(g) or (), ends_from_list(g)) for g in samples
    )
