"""Whole calls as users make them, conversion included, beside each library's own functions."""

import subprocess
import sys
from functools import partial

import networkx as nx

import nx_synclouvain  # noqa: F401  (adds igraph's method)
from harness import parser, print_table, race
from lfr import lfr
from methods import to_igraph, to_networkx

KARATE = "nx.community.louvain_communities(nx.karate_club_graph(), backend={!r})"
PROCESSES = {
    "NetworkX": f"import numpy, networkx as nx; {KARATE.format('networkx')}",
    "with the backend": f"import networkx as nx; {KARATE.format('synclouvain')}",
    "`community_leiden`": "import numpy, igraph as ig; ig.Graph.Famous('Zachary')"
    ".community_leiden('modularity')",
    "`community_sync_louvain`": "import igraph as ig, nx_synclouvain; ig.Graph.Famous('Zachary')"
    ".community_sync_louvain()",
}


def row(n: int) -> list[str]:
    W, _ = lfr(n, 0.4, 0.3, mean_degree=5, sizes=(10, min(n // 3, 500)))
    G, g = to_networkx(W + W.T), to_igraph(W, directed=False)
    nx.community.louvain_communities(G, backend="synclouvain")  # loads the kernels
    runs = {}
    for backend in ("networkx", "synclouvain"):
        search = partial(
            nx.community.louvain_communities, G, "weight", 1, 1e-7, None, backend=backend
        )
        runs[backend] = search
    runs["igraph"] = lambda _: g.community_multilevel("weight").membership
    runs["leiden"] = lambda _: g.community_leiden("modularity", "weight").membership
    runs["ours"] = lambda seed: g.community_sync_louvain("weight", seed=seed).membership
    outcomes = race(runs, 31 if n <= 1000 else 3)

    def cell(name: str) -> str:
        seconds, (found, *_) = outcomes[name]
        if name in ("igraph", "leiden", "ours"):
            return f"{seconds:.2g} s, {g.modularity(found, 'weight'):.4f}"
        return f"{seconds:.2g} s, {nx.community.modularity(G, found):.4f}"

    order = ["networkx", "synclouvain", "igraph", "leiden", "ours"]
    return [f"{n:,}", f"{G.number_of_edges():,}", *map(cell, order)]


def main() -> None:
    args = parser(__doc__).parse_args()
    header = ["nodes", "edges", "NetworkX", "with the backend", "`community_multilevel`"]
    header += ["`community_leiden`", "`community_sync_louvain`"]
    print_table(header, map(row, [100] if args.quick else [100, 1000, 4000, 20_000, 100_000]))
    python = [sys.executable, "-P"]  # or a checkout in this folder would hide the installed package
    processes = {
        name: lambda _, code=code: subprocess.run([*python, "-c", code], check=True)
        for name, code in PROCESSES.items()
    }
    outcomes = race(processes, 1 if args.quick else 15).values()
    print_table(["", *processes], [["a new process", *(f"{t:.2f} s" for t, _ in outcomes)]])


if __name__ == "__main__":
    main()
