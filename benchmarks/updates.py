"""`Tracker.update` beside converting and searching anew."""

from pathlib import Path

import numpy as np
import scipy.sparse as sp

import nx_synclouvain as sl
from graphs import from_folder, generated, is_directed
from harness import parser, print_table, timed
from methods import edge_list

SHARES, BATCHES = (0.0001, 0.001, 0.01), 12


def row(name: str, W: sp.csr_array) -> list[str]:
    """The edges come in a random order. A batch adds the next ones, and drops as many old ones."""
    directed = is_directed(W)
    edges = edge_list(W, directed)
    order = np.random.default_rng(0).permutation(edges.nnz)
    columns = [column[order] for column in (edges.row, edges.col, edges.data)]

    def converted(first: int, stop: int) -> sl.CSRGraph:
        return sl.from_edges(*(column[first:stop] for column in columns), directed)

    def rows(first: int, count: int) -> list[tuple]:
        return list(zip(*(c[first : first + count].tolist() for c in columns), strict=True))

    first, stop = 0, edges.nnz * 9 // 10
    tracker, cells = sl.Tracker(converted(first, stop), seed=0), []
    anew = min(timed(lambda: sl.sync_louvain(converted(first, stop)))[0] for _ in range(3))
    for share in SHARES:
        half, seconds = int(share * edges.nnz / 2) + 1, 0.0
        for _ in range(BATCHES):
            seconds += timed(tracker.update, rows(stop, half), rows(first, half))[0] / BATCHES
            first, stop = first + half, stop + half
        gain = anew / seconds
        decimals = 1 if gain < 10 else 0
        cells.append(f"{1000 * seconds:.1f} ms, {gain:.{decimals}f}×")
    gap = tracker.quality / sl.sync_louvain(converted(first, stop), seed=0).quality - 1
    return [name, f"{anew:.2g} s", *cells, f"{gap:+.2%}"]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--graphs", type=Path, help="a folder of Matrix Market files")
    args = options.parse_args()
    graphs = from_folder(args.graphs) if args.graphs else generated(500 if args.quick else 100_000)
    header = ["graph", "anew", *(f"{share:.2%}" for share in SHARES), "modularity at the end"]
    print_table(header, (row(*graph) for graph in graphs))


if __name__ == "__main__":
    main()
