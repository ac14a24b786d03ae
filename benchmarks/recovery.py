"""How well the planted groups are found: `resolution="auto"` beside Infomap and Leiden."""

import statistics
from functools import partial

from sklearn.metrics import adjusted_rand_score
from tqdm import tqdm

import methods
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


def graphs(quick: bool):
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


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--repeats", type=int, default=3)
    args = options.parse_args()
    rows = []
    for name, W, truth in tqdm(graphs(args.quick)):
        runs = {method: make(W) for method, make in CONTENDERS.items()}
        runs["auto"](0)  # This loads the kernels.
        row = [name, len(set(truth.tolist()))]
        for seconds, found in race(runs, 1 if args.quick else args.repeats).values():
            index = statistics.mean(adjusted_rand_score(truth, membership) for membership in found)
            row.append(f"{index:.2f} ({seconds:.2g} s)")
        rows.append(row)
    print_table(["adjusted Rand index (time)", "groups", *CONTENDERS], rows)


if __name__ == "__main__":
    main()
