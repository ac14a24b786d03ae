"""What the further jobs cost, as multiples of a plain search."""

from pathlib import Path

import scipy.sparse as sp

import nx_synclouvain as sl
from graphs import count_edges, from_folder, generated
from harness import parser, print_table, race
from nx_synclouvain.analysis.random_graphs import random_graphs
from nx_synclouvain.graph import converted_in

JOBS = [
    "`min_size=20`",
    "a tenth of the largest",
    "`initial`",
    "`summary`",
    "a rewiring",
    "its search",
]


def row(name: str, W: sp.csr_array, repeats: int) -> list[str]:
    graph = sl.from_scipy(W)
    result = sl.sync_louvain(graph, seed=99)
    tenth = int(result.sizes[0]) // 10 + 1
    rewired = random_graphs(converted_in(graph), seed=0, n_jobs=2)
    random_graph = sl.CSRGraph(next(rewired))
    jobs = [
        lambda seed: sl.sync_louvain(graph, seed=seed),
        lambda seed: sl.sync_louvain(graph, min_size=20, seed=seed),
        lambda seed: sl.sync_louvain(graph, min_size=tenth, seed=seed),
        lambda seed: sl.sync_louvain(graph, initial=result, seed=seed),
        lambda _: sl.summary(graph, result),
        lambda _: len(next(rewired)),
        lambda seed: sl.sync_louvain(random_graph, seed=seed),
    ]
    outcomes = race(dict(zip(["", *JOBS], jobs, strict=True)), repeats)
    plain, *others = (seconds for seconds, _ in outcomes.values())
    return [name, f"{count_edges(W):,}", f"{plain:.2g} s", *(f"{t / plain:.1f}×" for t in others)]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--graphs", type=Path, help="a folder of Matrix Market files")
    args = options.parse_args()
    graphs = from_folder(args.graphs) if args.graphs else generated(500 if args.quick else 200_000)
    rows = (row(*graph, repeats=1 if args.quick else 7) for graph in graphs)
    print_table(["graph", "edges", "a search", *JOBS], rows)


if __name__ == "__main__":
    main()
