"""A warm start beside a cold one, after 1% of a graph's edges have changed."""

import statistics
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import nx_synclouvain as sl
from graphs import from_folder, generated, is_directed
from harness import parser, print_table, race
from methods import edge_list


def kept_together(before: np.ndarray, after: np.ndarray) -> float:
    """The share of nodes that stay with the largest part of their old community."""
    overlap = sp.csr_array((np.ones(len(before)), (before, after)))
    return overlap.max(axis=1).sum() / len(before)


def row(name: str, W: sp.csr_array) -> list[str]:
    directed, rng = is_directed(W), np.random.default_rng(0)
    edges = edge_list(W, directed).copy()
    changed = rng.random(edges.nnz) < 0.01
    edges.col[changed] = rng.integers(W.shape[0], size=changed.sum())
    yesterday = sl.sync_louvain(W, seed=0).membership
    today = sl.from_scipy(edges if directed else edges + edges.T)
    runs = {
        "cold": lambda seed: sl.sync_louvain(today, seed=seed + 1),
        "warm": lambda seed: sl.sync_louvain(today, seed=seed + 1, initial=yesterday),
    }
    cells = [name]
    for seconds, results in race(runs, 5).values():
        quality = statistics.mean(r.quality for r in results)
        kept = statistics.mean(kept_together(yesterday, r.membership) for r in results)
        cells += [f"{seconds:.3f} s, {quality:.4f}", f"{kept:.1%}"]
    return cells


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--graphs", type=Path, help="a folder of Matrix Market files")
    args = options.parse_args()
    graphs = from_folder(args.graphs) if args.graphs else generated(500 if args.quick else 200_000)
    header = ["graph", "cold", "kept together", "warm", "kept together"]
    print_table(header, (row(*graph) for graph in graphs))


if __name__ == "__main__":
    main()
