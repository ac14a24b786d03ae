"""The graphs that the benchmarks run on, each as its weight matrix W."""

from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np
import scipy.io
import scipy.sparse as sp
from scipy.spatial import KDTree

from lfr import lfr


def generated(n: int) -> Iterator[tuple[str, sp.csr_array]]:
    """Five kinds of graph, with about n nodes each."""
    directed, _ = lfr(n, 0.5, 0.3, mean_degree=15, sizes=(20, min(1000, n // 5)))
    yield "LFR, directed, weighted", directed
    yield "LFR, unweighted", sp.csr_array(directed + directed.T > 0, dtype=float)
    yield "nearest neighbours", nearest_neighbours(n)
    side = int(n**0.5)
    path = sp.diags_array([np.ones(side - 1)] * 2, offsets=[1, -1])
    yield "grid", sp.csr_array(sp.kronsum(path, path))
    hubs = nx.barabasi_albert_graph(n, 4, seed=0)
    yield "Barabási-Albert", nx.to_scipy_sparse_array(hubs, dtype=float)


def nearest_neighbours(n: int, k: int = 12) -> sp.csr_array:
    rng = np.random.default_rng(0)
    points = rng.normal(size=(n, 5)) + 2.5 * rng.normal(size=(25, 5))[rng.integers(25, size=n)]
    distance, index = KDTree(points).query(points, range(2, k + 2), workers=-1)
    ends = (np.arange(n).repeat(k), index.ravel())
    arcs = sp.csr_array((np.exp(-distance / distance[:, -1:]).ravel(), ends), shape=(n, n))
    return arcs.maximum(arcs.T)


def from_folder(folder: Path) -> Iterator[tuple[str, sp.csr_array]]:
    paths = sorted(
        [*folder.glob("*.mtx"), *folder.glob("*.mtx.gz")], key=lambda p: p.stat().st_size
    )
    if not paths:
        raise SystemExit(f"{folder} has no .mtx or .mtx.gz file")
    for path in paths:
        W = sp.csr_array(scipy.io.mmread(path), dtype=float)
        if W.shape[0] != W.shape[1] or not W.nnz or W.data.min() < 0:
            print(f"skipping {path.name}: not square, empty, or with negative weights")
        else:
            yield path.name.split(".mtx")[0], W


def planted_edges(edges: int, n: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Columns of a graph too large for `lfr`: communities of 500, and 30% of edges anywhere.

    Calls with the same n and different seeds give parts of one graph.
    """
    rng, ids = np.random.default_rng([1, seed]), np.random.default_rng(0).permutation(n)
    source = rng.integers(n, size=edges, dtype=np.int32)
    target = (source - source % 500 + rng.integers(500, size=edges, dtype=np.int32)) % n
    anywhere = np.flatnonzero(rng.random(edges, np.float32) < 0.3)
    target[anywhere] = rng.integers(n, size=len(anywhere))
    weight = 1 + rng.random(edges)
    weight[anywhere] /= 2
    ids = ids.astype(np.int32)
    return ids[source], ids[target], weight


def drifting(n: int, count: int) -> list[sp.csr_array]:
    """Layers whose groups of 50 hold 60% of the edges. At each step 4% of the nodes swap."""
    rng, seats, layers = np.random.default_rng(0), np.arange(n), []
    for _ in range(count):
        movers = rng.choice(n, n // 25, replace=False)
        seats[movers] = seats[rng.permutation(movers)]
        source = rng.integers(n, size=5 * n)
        reach = np.where(rng.random(5 * n) < 0.6, 50, n)
        target = source - source % reach + rng.integers(reach)
        arcs = sp.csr_array((source != target, (seats[source], seats[target])), (n, n))
        layers.append((arcs + arcs.T).astype(float))
    return layers


def is_directed(W: sp.csr_array) -> bool:
    return (W != W.T).nnz > 0


def count_edges(W: sp.csr_array) -> int:
    return W.nnz if is_directed(W) else sp.triu(W).nnz


def quality(W: sp.csr_array, membership, objective="modularity", resolution=1.0) -> float:
    """Computed here, so that no method scores itself."""
    label, arcs = np.asarray(membership), W.tocoo()
    inside, m = arcs.data[label[arcs.row] == label[arcs.col]].sum(), arcs.data.sum()
    if objective == "cpm":
        return inside - resolution * np.square(np.bincount(label)).sum()
    null = np.bincount(label, W.sum(axis=1)) @ np.bincount(label, W.sum(axis=0))
    return inside / m - resolution * null / m**2
