"""Where the time of a search goes, how much work it does, and the share that is serial."""

import statistics
import time
from collections import Counter
from pathlib import Path
from unittest.mock import patch

import nx_synclouvain as sl
from graphs import from_folder, generated
from harness import parser, print_table, timed
from nx_synclouvain.runtime.native.loader import entry_points

STEPS = {  # by the name of the kernel, or else by its module
    **dict.fromkeys(["sweep_all", "hierarchy", "level", "assign"], "finding levels"),
    **dict.fromkeys(["forest", "split", "switch"], "finding levels"),
    **dict.fromkeys(["local_moving", "series"], "other local moving"),
    "refine": "refinement",
    "contraction": "contraction",
    "connectivity": "connecting",
}
OTHER = "other kernels"
SEEDS = range(3)


def profile(graph: sl.CSRGraph, preset: str) -> list[str]:
    """On one thread: each step's share of the time, Python's, and the calls of kernels."""
    spent, calls = Counter(), Counter()

    def watched(name, kernel):
        *_, module, function = name.split(".")
        step = STEPS.get(function) or STEPS.get(module, OTHER)

        def call(*arguments):
            seconds, result = timed(kernel, *arguments)
            spent[step] += seconds
            calls[step] += 1
            return result

        return call

    kernels = entry_points()
    with patch.dict(kernels, {name: watched(name, kernel) for name, kernel in kernels.items()}):
        runs = [timed(sl.sync_louvain, graph, preset=preset, seed=s, n_jobs=1) for s in SEEDS]
    total = sum(seconds for seconds, _ in runs)
    shares = [spent[step] / total for step in (*dict.fromkeys(STEPS.values()), OTHER)]
    return [*(f"{x:.0%}" for x in (*shares, 1 - sum(shares))), f"{calls.total() / len(SEEDS):.0f}"]


def serial_share(graph: sl.CSRGraph, preset: str) -> float:
    """On two threads, one core idles for twice the elapsed time less the CPU time."""

    def once() -> float:
        before = time.process_time()
        seconds, _ = timed(sl.sync_louvain, graph, preset=preset, seed=0, n_jobs=2)
        return 2 * seconds / (time.process_time() - before) - 1

    return statistics.median(once() for _ in range(9))


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--graphs", type=Path, help="a folder of Matrix Market files")
    options.add_argument("--presets", nargs="+", default=["fast", "balanced"])
    args = options.parse_args()
    matrices = (
        from_folder(args.graphs) if args.graphs else generated(500 if args.quick else 200_000)
    )
    graphs = {name: sl.from_scipy(W) for name, W in matrices}
    steps = [*dict.fromkeys(STEPS.values()), OTHER, "Python and NumPy", "calls of kernels"]
    for preset in args.presets:
        serial = [serial_share(graph, preset) for graph in graphs.values()]
        columns = [profile(graph, preset) for graph in graphs.values()]
        rows = [list(row) for row in zip(steps, *columns, strict=True)]
        rows.append(["serial", *(f"{share:.0%}" for share in serial)])
        for cores in (8, 32):
            limits = (1 / (share + (1 - share) / cores) for share in serial)
            rows.append([f"projected speed-up on {cores} cores", *(f"{x:.1f}×" for x in limits)])
        print_table([f"`{preset}`", *graphs], rows)
        print()


if __name__ == "__main__":
    main()
