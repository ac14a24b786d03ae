"""Time and quality of the presets beside their peers, with each graph already built."""

import os
import statistics
from functools import partial
from pathlib import Path

import methods
from graphs import count_edges, from_folder, generated, quality
from harness import COLOURS, parser, print_table, race, save, subplots

PRESETS = ["paper", "fast", "balanced", "strong"]
REFERENCE = "igraph Leiden"  # It runs two iterations.
THOROUGH = "Leiden ×10"

# In the chart a name stands below its point, unless close rivals need that room.
BELOW = ((0, -16), "center")
LEFT = ((-8, -3), "right")
RIGHT = ((8, -3), "left")
SIDES = {REFERENCE: RIGHT, "NetworKit PLM": LEFT, "scikit-network": RIGHT}


def contenders(objective: str, resolution: float, threads: int) -> dict:
    problem = {"objective": objective, "resolution": resolution}
    found = {p: partial(methods.ours, preset=p, n_jobs=threads, **problem) for p in PRESETS}
    found[REFERENCE] = partial(methods.leiden, **problem)
    found[THOROUGH] = partial(methods.leiden, n_iterations=10, **problem)
    if objective == "modularity":
        found["igraph Louvain"] = partial(methods.louvain, resolution=resolution)
        parallel = {"resolution": resolution, "threads": threads}
        found["NetworKit PLM"] = partial(methods.plm, **parallel)
        found["NetworKit Leiden"] = partial(methods.parallel_leiden, **parallel)
        found["scikit-network"] = partial(methods.scikit_network, resolution=resolution)
        found["NetworkX Louvain"] = partial(methods.networkx_louvain, resolution=resolution)
        if methods.HAS_NETWORKX_LEIDEN:
            found["NetworkX Leiden"] = partial(methods.networkx_leiden, resolution=resolution)
    return found


def draw(summary: dict[str, tuple[float, float]], objective: str, threads: int):
    figure, ax = subplots(figsize=(8, 4.4))
    for name, point in summary.items():
        colour, marker = (COLOURS[0], "o") if name in PRESETS else (COLOURS[1], "s")
        ax.plot(*point, color=colour, marker=marker, markersize=8)
        offset, alignment = SIDES.get(name, BELOW)
        ax.annotate(name, point, offset, textcoords="offset points", ha=alignment, color=colour)
    ax.set(xscale="log", xlabel="seconds, with the graph already converted (geometric mean)")
    ax.set(ylabel=f"{objective} against {REFERENCE}\nwith two iterations (median %)")
    ax.set_title(
        "nx-synclouvain's presets (circles) and their peers: up and left is better\n"
        f"The presets and NetworKit use {threads} threads, and the others one",
        fontsize=11,
    )
    ax.margins(0.1, 0.12)
    ax.grid(alpha=0.3)
    return figure


def main() -> None:
    options = parser(__doc__, writes=True)
    options.add_argument("--graphs", type=Path, help="a folder of Matrix Market files")
    options.add_argument("--nodes", type=int, default=100_000, help="of the generated graphs")
    options.add_argument("--objective", choices=["modularity", "cpm"], default="modularity")
    options.add_argument("--resolution", type=float, default=1.0)
    options.add_argument("--threads", type=int, default=os.cpu_count())
    options.add_argument("--repeats", type=int, default=3)
    options.add_argument("--skip", nargs="+", default=[], metavar="METHOD")
    args = options.parse_args()
    problem = (args.objective, args.resolution)
    everyone = contenders(*problem, args.threads)
    chosen = {name: m for name, m in everyone.items() if name not in args.skip or name == REFERENCE}
    for method in chosen.values():  # loads kernels and libraries
        method(next(generated(500))[1])(0)

    measured = []

    def rows():
        nodes = 500 if args.quick else args.nodes
        for name, W in from_folder(args.graphs) if args.graphs else generated(nodes):
            outcomes = race({k: method(W) for k, method in chosen.items()}, args.repeats)
            measured.append(
                {
                    k: (seconds, statistics.mean(quality(W, m, *problem) for m in found))
                    for k, (seconds, found) in outcomes.items()
                }
            )
            cells = (f"{t:.3g} s, {q:.5g}" for t, q in measured[-1].values())
            yield [name, f"{count_edges(W):,}", *cells]

    print_table(["graph", "edges", *chosen], rows())

    def gaps(name: str, peer: str) -> list[float]:
        return [100 * (m[name][1] - m[peer][1]) / (abs(m[peer][1]) or 1) for m in measured]

    seconds = {name: statistics.geometric_mean(m[name][0] for m in measured) for name in chosen}
    summary = {name: (seconds[name], statistics.median(gaps(name, REFERENCE))) for name in chosen}
    print()
    peers = [peer for peer in (REFERENCE, THOROUGH) if peer in chosen]
    spread = {"median": statistics.median, "worst": min}
    print_table(
        ["method", "seconds", *(f"{kind} % against {peer}" for peer in peers for kind in spread)],
        (
            [
                name,
                f"{seconds[name]:.3g}",
                *(f"{of(gaps(name, peer)):+.2f}" for peer in peers for of in spread.values()),
            ]
            for name in chosen
        ),
    )
    save(draw(summary, args.objective, args.threads), args.out / "compare.png")


if __name__ == "__main__":
    main()
