"""Whole calls as users make them, conversion included, beside each library's own functions."""

import subprocess
import sys
from functools import partial

import networkx as nx

import nx_synclouvain as sl
from harness import parser, print_table, race
from lfr import lfr
from methods import HAS_NETWORKX_LEIDEN, to_igraph, to_networkx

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


def main() -> None:
    args = parser(__doc__).parse_args()
    sizes = [100] if args.quick else [100, 1000, 4000, 20_000, 100_000]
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
