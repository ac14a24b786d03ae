"""`tl.sync_louvain` beside `scanpy.tl.leiden` with igraph, on scanpy's own neighbour graph."""

import statistics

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
        function(adata, random_state=seed, key_added="found", **more)
        return adata.obs["found"].cat.codes.to_numpy()

    runs = {
        "`sl.tl.sync_louvain`": lambda seed: clusters(sl.tl.sync_louvain, seed),
        "`sc.tl.leiden`": lambda seed: clusters(
            sc.tl.leiden, seed, flavor="igraph", n_iterations=2
        ),
    }
    race(runs, 1)
    cells = [
        f"{seconds:.2g} s, {statistics.mean(quality(W, m) for m in found):.4f}"
        for seconds, found in race(runs, 3).values()
    ]
    print_table(["cells", "edges", *runs], [[f"{adata.n_obs:,}", f"{count_edges(W):,}", *cells]])


if __name__ == "__main__":
    main()
