"""Print a checksum for each of a fixed set of results, so that two platforms can be compared."""

import zlib
from collections.abc import Iterator
from itertools import product

import numpy as np
import scipy.sparse as sp

import nx_synclouvain as sl


def planted(n: int, seed: int, *, directed: bool = False, weighted: bool = True) -> sp.csr_array:
    """Return groups of 50 nodes. NumPy never changes the numbers that a `RandomState` draws."""
    rng = np.random.RandomState(seed)
    source = rng.randint(n, size=8 * n)
    is_inside = rng.randint(10, size=8 * n) < 6
    inside = source - source % 50 + rng.randint(50, size=8 * n)
    target = np.where(is_inside, inside, rng.randint(n, size=8 * n))
    weight = rng.randint(1, 100, size=8 * n) / 7
    arcs = sp.csr_array((weight, (source, target)), shape=(n, n))
    W = arcs if directed else arcs + arcs.T
    return W if weighted else (W > 0).astype(float)


def memberships() -> Iterator[tuple[str, np.ndarray]]:
    graphs = {
        "small": planted(200, seed=0),
        "weighted": planted(20_000, seed=1),
        "unweighted": planted(20_000, seed=2, weighted=False),
        "directed": planted(20_000, seed=3, directed=True),
    }
    presets = ("paper", "fast", "balanced", "strong")
    for (name, W), preset, n_jobs in product(graphs.items(), presets, (1, 3)):
        result = sl.sync_louvain(W, preset=preset, n_jobs=n_jobs, seed=0)
        yield f"{name}, {preset}, n_jobs={n_jobs}", result.membership

    W = planted(3000, seed=4)
    for options in (
        {"objective": "cpm", "resolution": 0.5},
        {"resolution": "auto"},
        {"max_size": 30},
        {"min_size": 120},
        {"n_communities": 7},
        {"fixed": {0: 0, 2999: 1}},
        {"initial": np.arange(3000) // 100},
    ):
        yield next(iter(options)), sl.sync_louvain(W, seed=0, **options).membership
    signed = W - planted(3000, seed=5) / 3
    yield "signed", sl.sync_louvain(signed, objective="signed", seed=0).membership
    yield "consensus", sl.consensus(W, runs=5, seed=0).membership
    yield "subdivide", sl.subdivide(W, 20, seed=0).levels[0]
    layers = sl.multilayer([W, planted(3000, seed=6)], seed=0).memberships
    yield "layers", np.array([list(layer.values()) for layer in layers.values()])
    batch = sl.sync_louvain_batch((planted(100, seed) for seed in range(20)), seed=0)
    yield "batch", np.concatenate([result.membership for result in batch])
    tracker = sl.Tracker(W, seed=0)
    tracker.update([(node, 7 * node % 3000, 50.0) for node in range(1, 300)])
    yield "tracker", np.array([tracker.labels[node] for node in range(3000)])


if __name__ == "__main__":
    for name, membership in memberships():
        labels = np.asarray(membership, np.int64)
        print(f"{name}: {len(np.unique(labels))} communities, {zlib.crc32(labels.tobytes()):08x}")
