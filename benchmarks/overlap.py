"""How well overlapping groups are found, beside the plain partition and NetworKit's LFM."""

import networkit as nk
import numpy as np
import scipy.sparse as sp

import nx_synclouvain as sl
from harness import parser, print_table, race

# Each has the share of the nodes that are in several groups, and the number of their groups.
OVERLAPS = [(0.0, 1), (0.1, 2), (0.5, 2), (0.2, 4), (1.0, 3)]
GROUP_SIZE = 50
INSIDE_DEGREE = 16
OUTSIDE_DEGREE = 6


def planted(n: int, share: float, times: int) -> tuple[sp.csr_array, list[np.ndarray]]:
    """A node divides its edges inside groups evenly among its own."""
    rng = np.random.default_rng(0)
    counts = np.where(rng.random(n) < share, times, 1)
    seats = rng.permutation(np.arange(n).repeat(counts))
    groups = [*map(np.unique, np.array_split(seats, len(seats) // GROUP_SIZE))]
    stubs = [group.repeat(INSIDE_DEGREE // counts[group]) for group in groups]
    stubs.append(np.arange(n).repeat(OUTSIDE_DEGREE))
    ends = np.vstack([rng.permutation(some)[: len(some) // 2 * 2].reshape(-1, 2) for some in stubs])
    ends = ends[ends[:, 0] != ends[:, 1]]
    W = sp.csr_array((np.ones(len(ends)), ends.T), shape=(n, n))
    return (W + W.T).sign(), groups


def as_cover(groups, n: int) -> nk.Cover:
    cover = nk.Cover(n)
    cover.setUpperBound(len(groups))
    for number, group in enumerate(groups):
        for node in group:
            cover.addToSubset(number, int(node))
    return cover


def measure(n: int, share: float, times: int) -> list[str]:
    W, truth = planted(n, share, times)
    graph = sl.from_scipy(W)
    edges = sp.triu(W, format="coo")
    peer = nk.GraphFromCoo((edges.data, tuple(c.astype(np.uint64) for c in edges.coords)), n=n)
    result = sl.sync_louvain(graph, resolution="auto", seed=0)
    runs = {
        "search": lambda seed: sl.sync_louvain(graph, seed=seed),
        "widened": lambda _: sl.overlapping_communities(graph, result),
        "LFM": lambda _: nk.community.LFM(peer, nk.scd.LFMLocal(peer)).run().getCover(),
    }
    (search, _), (widening, [widened, *_]), (_, [lfm, *_]) = race(runs, repeats=3).values()
    distance = nk.community.OverlappingNMIDistance().getDissimilarity
    covers = as_cover(result.communities, n), as_cover(widened, n), lfm
    scores = [1 - distance(peer, as_cover(truth, n), cover) for cover in covers]
    name = f"{share:.0%}, in {times}" if share else "none"
    return [name, *(f"{score:.2f}" for score in scores), f"{widening / search:.1f}×"]


def main() -> None:
    n = 300 if parser(__doc__).parse_args().quick else 5000
    header = ["nodes in several groups", "the partition", "widened", "LFM", "time of widening"]
    print_table(header, (measure(n, *overlap) for overlap in OVERLAPS))


if __name__ == "__main__":
    main()
