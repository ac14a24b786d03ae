"""Where one thread's time goes, and the speed-up that the serial share allows."""

from collections import Counter
from pathlib import Path
from unittest.mock import patch

import nx_synclouvain as sl
from graphs import from_folder, generated
from harness import parser, print_table, timed
from nx_synclouvain.core.runtime.threads import HELPER_WORK, Threads

STEPS = {
    "proposals": "move proposals",
    "refine": "refinement",
    "contraction": "contraction",
    "assign": "Assign, Split, Switch",
    "forest": "Assign, Split, Switch",
    "split": "Assign, Split, Switch",
    "switch": "Assign, Split, Switch",
}
OTHER, SERIAL = "other shared work", "serial"


def shares(graph: sl.CSRGraph, preset: str) -> Counter:
    """Serial is all but the jobs that threads would share: those of many items and enough work."""
    run, spent = Threads.run, Counter()

    def watched(self, job, items, work, *args):
        seconds = timed(run, self, job, items, work, *args)[0]
        if items > 1 and work >= HELPER_WORK:
            spent[STEPS.get(job.name.split(".")[-2], OTHER)] += seconds

    sl.sync_louvain(graph, preset=preset, n_jobs=1)
    with patch.object(Threads, "run", watched):
        total = sum(
            timed(sl.sync_louvain, graph, preset=preset, seed=s, n_jobs=1)[0] for s in range(3)
        )
    spent[SERIAL] = total - spent.total()
    return Counter({step: seconds / total for step, seconds in spent.items()})


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--graphs", type=Path, help="a folder of Matrix Market files")
    options.add_argument("--presets", nargs="+", default=["fast", "balanced"])
    args = options.parse_args()
    matrices = (
        from_folder(args.graphs) if args.graphs else generated(500 if args.quick else 200_000)
    )
    graphs = {name: sl.from_scipy(W) for name, W in matrices}
    for preset in args.presets:
        found = [shares(graph, preset) for graph in graphs.values()]
        steps = [*dict.fromkeys(STEPS.values()), OTHER, SERIAL]
        rows = [[step, *(f"{f[step]:.0%}" for f in found)] for step in steps]
        for cores in (8, 32):
            limits = (1 / (f[SERIAL] + (1 - f[SERIAL]) / cores) for f in found)
            rows.append([f"projected speed-up on {cores} cores", *(f"{x:.1f}×" for x in limits)])
        print_table([f"`{preset}`", *graphs], rows)
        print()


if __name__ == "__main__":
    main()
