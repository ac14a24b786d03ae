"""`tl.sync_louvain` beside `scanpy.tl.leiden`, on scanpy's own neighbour graph.

Its flavour "networkit" needs scanpy 1.13.
"""

import os
import statistics
from functools import partial

import numpy as np
import scanpy as sc
import scipy.sparse as sp

import nx_synclouvain as sl
from graphs import count_edges, quality
from harness import parser, print_table, race


def generated_cells(n: int) -> sc.AnnData:
    """30 types of unlike sizes in 30 components, each type stretched along a trajectory."""
    rng = np.random.default_rng(0)
    kind = rng.choice(30, n, p=rng.dirichlet(np.ones(30)))
    centres, directions = rng.normal(size=(2, 30, 30))
    points = centres[kind] + rng.random((n, 1)) * directions[kind] + rng.normal(size=(n, 30))
    adata = sc.AnnData(points.astype(np.float32))
    sc.pp.neighbors(adata, use_rep="X", transformer="sklearn")
    return adata


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--cells", type=int, default=100_000)
    args = options.parse_args()
    adata = sc.datasets.pbmc68k_reduced() if args.quick else generated_cells(args.cells)
    W = sp.csr_array(adata.obsp["connectivities"], dtype=float)

    def clusters(function, seed: int, **more) -> np.ndarray:
        function(adata, rng=seed, key_added="found", **more)
        return adata.obs["found"].cat.codes.to_numpy()

    leiden = partial(clusters, sc.tl.leiden)
    runs = {
        "`sl.tl.sync_louvain`": partial(clusters, sl.tl.sync_louvain),
        "`sc.tl.leiden`, igraph": partial(leiden, flavor="igraph", n_iterations=2, directed=False),
        "`sc.tl.leiden`, NetworKit": partial(leiden, flavor="networkit", n_jobs=os.cpu_count()),
    }
    race(runs, 1)
    cells = [
        f"{seconds:.2g} s, {statistics.mean(quality(W, m) for m in found):.4f}"
        for seconds, found in race(runs, 3).values()
    ]
    print_table(["cells", "edges", *runs], [[f"{adata.n_obs:,}", f"{count_edges(W):,}", *cells]])


if __name__ == "__main__":
    main()
