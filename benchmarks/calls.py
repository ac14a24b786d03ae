"""Whole calls as users make them, conversion included, beside each library's own functions."""

import random
import statistics
import subprocess
import sys
from functools import partial
from pathlib import Path

import networkx as nx
import scipy.sparse as sp

import nx_synclouvain as sl
from graphs import count_edges, from_folder, is_directed, quality
from harness import parser, print_table, race
from lfr import lfr
from methods import HAS_NETWORKX_LEIDEN, to_igraph, to_networkx

FEWEST_EDGES = 2000
KARATE = "nx.community.louvain_communities(nx.karate_club_graph(), backend={!r})"
PROCESSES = {
    "NetworkX": f"import numpy, networkx as nx; {KARATE.format('networkx')}",
    "with the backend": f"import networkx as nx; {KARATE.format('synclouvain')}",
    "`community_leiden`": "import numpy, igraph as ig; ig.Graph.Famous('Zachary')"
    ".community_leiden('modularity')",
    "`community_sync_louvain`": "import igraph as ig, nx_synclouvain; ig.Graph.Famous('Zachary')"
    ".community_sync_louvain()",
}


def column(n: int) -> dict[str, str]:
    """Return each call with its time and modularity. The last shows the search's share."""
    W, _ = lfr(n, 0.4, 0.3, mean_degree=5, sizes=(10, min(n // 3, 500)))
    G = to_networkx(W + W.T)
    g = to_igraph(W, directed=False)
    converted = sl.from_networkx(G)
    louvain = partial(nx.community.louvain_communities, G)
    leiden = partial(nx.community.leiden_communities, G, metric="modularity", backend="networkx")
    louvain(backend="synclouvain")  # This loads the kernels.
    runs = {
        "NetworkX's Louvain": lambda seed: louvain(seed=seed, backend="networkx"),
        "NetworkX's Leiden": lambda seed: leiden(seed=seed),
        "NetworkX with our backend": lambda seed: louvain(seed=seed, backend="synclouvain"),
        "igraph's `community_multilevel`": lambda _: g.community_multilevel("weight"),
        "igraph's `community_leiden`": lambda _: g.community_leiden("modularity", "weight"),
        "our `community_sync_louvain`": lambda seed: g.community_sync_louvain("weight", seed=seed),
        "`sync_louvain`, already converted": lambda seed: sl.sync_louvain(converted, seed=seed),
    }
    if not HAS_NETWORKX_LEIDEN:
        del runs["NetworkX's Leiden"]
    cells = {"edges": f"{G.number_of_edges():,}"}
    for name, (seconds, (found, *_)) in race(runs, 31 if n <= 1000 else 3).items():
        cells[name] = f"{seconds:.2g} s, {nx.community.modularity(G, list(found)):.4f}"
    return cells


def beside_leiden(name: str, W: sp.csr_array) -> list[str]:
    """Both get the same igraph graph, with weights only if those differ."""
    g = to_igraph(W, is_directed(W))
    weights = "weight" if len(set(g.es["weight"])) > 1 else None
    runs = {
        "ours": lambda seed: g.community_sync_louvain(weights, seed=seed),
        "Leiden": lambda _: g.community_leiden("modularity", weights),
    }
    random.seed(0)  # igraph draws from this generator.
    runs["ours"](0)  # This loads the kernels.
    (ours, our_results), (peer, peer_results) = race(runs, 15 if W.nnz < 10**6 else 3).values()
    our_score, peer_score = (
        statistics.mean(quality(W, found.membership) for found in results)
        for results in (our_results, peer_results)
    )
    times = [f"{1000 * seconds:,.1f}" for seconds in (ours, peer)]
    ratios = [f"{peer / ours:.1f}×", f"{our_score / peer_score - 1:+.2%}"]
    return [name, f"{count_edges(W):,}", *times, *ratios]


def print_real_graphs(folder: Path) -> None:
    graphs = sorted(from_folder(folder), key=lambda named: count_edges(named[1]))
    rows = (beside_leiden(name, W) for name, W in graphs if count_edges(W) >= FEWEST_EDGES)
    print_table(["graph", "edges", "ours, ms", "Leiden, ms", "our speed", "our modularity"], rows)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--graphs", type=Path, help="a folder of Matrix Market files")
    args = options.parse_args()
    if args.graphs:
        print_real_graphs(args.graphs)
        return
    sizes = [100] if args.quick else [100, 1000, 100_000]
    columns = [column(n) for n in sizes]
    table = ([name, *(cells[name] for cells in columns)] for name in columns[0])
    print_table(["nodes", *(f"{n:,}" for n in sizes)], table)
    python = [sys.executable, "-P"]  # or a checkout in this folder would hide the installed package
    processes = {
        name: lambda _, code=code: subprocess.run([*python, "-c", code], check=True)
        for name, code in PROCESSES.items()
    }
    outcomes = race(processes, 1 if args.quick else 15).values()
    print_table(["", *processes], [["a new process", *(f"{t:.2f} s" for t, _ in outcomes)]])


if __name__ == "__main__":
    main()
