"""`multilayer` beside leidenalg's `find_partition_temporal`, on groups that drift."""

import random
from itertools import pairwise

import leidenalg
import numpy as np
import scipy.sparse as sp

import nx_synclouvain as sl
from graphs import drifting, quality
from harness import parser, print_table, race, timed
from methods import to_igraph


def multilayer_quality(layers: list[sp.csr_array], memberships: list, coupling: float) -> float:
    """Every layer has every node."""
    inside = sum(W.sum() * quality(W, m) for W, m in zip(layers, memberships, strict=True))
    stays = np.array([np.equal(a, b) for a, b in pairwise(memberships)])
    total = sum(W.sum() for W in layers) + 2 * coupling * stays.size
    return (inside + 2 * coupling * stays.sum()) / total


def by_leidenalg(layers: list[sp.csr_array], coupling: float) -> tuple[float, list]:
    graphs = [to_igraph(W, directed=False) for W in layers]
    for g in graphs:
        g.vs["id"] = range(g.vcount())
    random.seed(0)
    kind = leidenalg.RBConfigurationVertexPartition
    seconds, found = timed(leidenalg.find_partition_temporal, graphs, kind, coupling, seed=0)
    return seconds, found[0]


def row(n: int, count: int, coupling: float, with_peer: bool) -> list[str]:
    layers = drifting(n, count)
    runs = {"": lambda seed: sl.multilayer(layers, coupling=coupling, seed=seed)}
    seconds, (found, *_) = race(runs, 3)[""]
    outcomes = [(seconds, [[*own.values()] for own in found.memberships.values()])]
    outcomes += [by_leidenalg(layers, coupling)] if with_peer else []
    cells = [f"{t:.2g} s, {multilayer_quality(layers, m, coupling):.4f}" for t, m in outcomes]
    return [f"{n:,}", str(count), str(coupling), *cells, *[""] * (not with_peer)]


def main() -> None:
    cases = [(1000, 20, 1, True), (1000, 20, 5, True), (5000, 20, 1, False), (5000, 200, 1, False)]
    cases = [(200, 3, 1, True)] if parser(__doc__).parse_args().quick else cases
    header = ["nodes", "layers", "coupling", "`multilayer`", "leidenalg"]
    print_table(header, (row(*case) for case in cases))


if __name__ == "__main__":
    main()
