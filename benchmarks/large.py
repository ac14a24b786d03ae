"""Time and peak memory for one large graph, from arrays."""

import nx_synclouvain as sl
from graphs import planted_edges
from harness import parser, peak_gib, timed


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--edges", type=int, default=100_000_000)
    args = options.parse_args()
    edges = 20_000 if args.quick else args.edges
    columns = planted_edges(edges, edges // 10)
    print(f"input: {sum(c.nbytes for c in columns) / 2**30:.2f} GiB, peak {peak_gib():.2f} GiB")
    seconds, graph = timed(sl.from_edges, *columns)
    print(f"from_edges: {seconds:.1f} s, peak {peak_gib():.2f} GiB, {graph}")
    for preset in ("fast", "balanced"):
        sl.sync_louvain(sl.from_edges(*planted_edges(500_000, 50_000)), preset=preset)
        seconds, result = timed(sl.sync_louvain, graph, preset=preset, seed=0)
        print(f"{preset}: {seconds:.1f} s, peak {peak_gib():.2f} GiB, {result}")


if __name__ == "__main__":
    main()
