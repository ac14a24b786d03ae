"""How well known groups are found: `resolution="auto"` beside the default, Infomap and Leiden."""

import statistics
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.metrics import adjusted_rand_score
from tqdm import tqdm

import methods
from graphs import from_folder
from harness import parser, print_table, race
from lfr import lfr
from paper_size import MIXINGS, SERIES

CONTENDERS = {
    "auto": partial(methods.ours, resolution="auto"),
    "resolution 1": methods.ours,
    "Infomap": partial(methods.infomap, two_level=True),
    "Leiden": methods.leiden,
}
MIXED = {"small": (20, 100), "large": (500, 2000)}  # the least and the most nodes of a group
SIZES = {"growing": [1000, 5000, 20_000], "constant": [1000, 10_000, 100_000]}


def generated(quick: bool):
    """Yield the name, the matrix and the groups of each graph."""
    n = 1000 if quick else 10_000
    for name, sizes in {"small": MIXED["small"]}.items() if quick else MIXED.items():
        for mixing in (0.3,) if quick else (0.3, 0.5, 0.7):
            yield (
                f"{name} groups, mixing {mixing}",
                *lfr(n, mixing, mixing, mean_degree=20, sizes=sizes),
            )
    for kind, series in SERIES.items():
        for n in [500] if quick else SIZES[kind]:
            graph = lfr(n, *MIXINGS[0], mean_degree=series.degree(n), sizes=series.communities(n))
            yield f"{n:,} nodes, {series.label}", *graph


def labelled(folder: Path):
    """Do the same for each NAME.mtx beside which NAME.labels has an integer for each node."""
    for name, W in from_folder(folder):
        path = folder / f"{name}.labels"
        if path.exists():
            yield name, W, np.loadtxt(path, int)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--repeats", type=int, default=3)
    options.add_argument("--graphs", type=Path, help="a folder of graphs with labels")
    args = options.parse_args()
    rows, indices, times = [], [], []
    for name, W, truth in tqdm(labelled(args.graphs) if args.graphs else generated(args.quick)):
        runs = {method: make(W) for method, make in CONTENDERS.items()}
        runs["auto"](0)  # This loads the kernels.
        raced = race(runs, 1 if args.quick else args.repeats).values()
        score = partial(adjusted_rand_score, truth)
        indices.append([statistics.mean(map(score, found)) for _, found in raced])
        times.append([seconds for seconds, _ in raced])
        rows.append([name, len(set(truth.tolist())), *(f"{index:.2f}" for index in indices[-1])])
    rows.append(["mean", "", *(f"{index:.2f}" for index in np.mean(indices, axis=0))])
    typical = np.exp(np.log(times).mean(axis=0))
    rows.append(["relative time", "", *(f"{ratio:.1f}" for ratio in typical / typical.min())])
    print_table(["graph", "groups", *CONTENDERS], rows)


if __name__ == "__main__":
    main()
