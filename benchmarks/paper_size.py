"""Time and NMI against size: the paper's series, whose degree grows, and one of constant degree."""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
from sklearn.metrics import normalized_mutual_info_score
from tqdm import tqdm

import nx_synclouvain as sl
from harness import Journal, parser, print_table, save, style, subplots, timed
from lfr import lfr
from methods import PAPER_METHODS, paper_methods

MIXINGS = [(0.5, 0.3), (0.3, 0.1), (0.7, 0.5)]
ALL_MIXINGS = [(t / 10, w / 10) for t in range(1, 10, 2) for w in range(1, t + 1, 2)]
MANY_EDGES = 50_000_000  # beyond that a size gets one graph


class Series(NamedTuple):
    label: str
    sizes: list[int]
    degree: Callable[[int], float]
    communities: Callable[[int], tuple[int, int]]
    contenders: list[str]
    mixings: list[tuple[float, float]]
    drops_slow: bool


SERIES = {
    "growing": Series(
        "mean degree N/100",
        [1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000],
        lambda n: n / 100,
        lambda n: (n // 100, n // 10),
        list(PAPER_METHODS),
        MIXINGS,
        drops_slow=True,
    ),
    "constant": Series(
        "mean degree 15",
        [1000, 10_000, 100_000, 1_000_000],
        lambda n: 15,
        lambda n: (20, 100),
        [name + end for name in ("paper", "balanced", "Louvain") for end in ("", ", CPM")],
        MIXINGS[:1],
        drops_slow=False,
    ),
}


def is_ours(name: str) -> bool:
    return name.startswith(("paper", "balanced"))


def run_case(series: Series, n: int, case: tuple, names: list[str]) -> dict[str, tuple]:
    (mu_t, mu_w, seed), sizes = case, series.communities(n)
    W, truth = lfr(n, mu_t, mu_w, mean_degree=series.degree(n), sizes=sizes, seed=seed)
    methods, graph, found = paper_methods(scale=10 * sizes[1]), sl.from_scipy(W), {}
    for name in names:
        run = methods[name](W, graph=graph) if is_ours(name) else methods[name](W)
        seconds, membership = timed(run, seed)
        found[name] = (seconds, normalized_mutual_info_score(truth, membership))
    return found


def measure(journal: Journal, series: Series, all_cases: list[tuple], limit: float) -> dict:
    """{method: {size: (mean seconds, mean NMI)}}. A peer that passes the limit drops out."""
    means: dict[str, dict] = {name: {} for name in series.contenders}
    running = series.contenders
    for n in tqdm(series.sizes):
        cases = all_cases[:1] if n * series.degree(n) > MANY_EDGES else all_cases
        for case in cases:
            if left := [name for name in running if (n, *case, name) not in journal]:
                for name, outcome in run_case(series, n, case, left).items():
                    journal[n, *case, name] = outcome
        for name in running:
            means[name][n] = np.mean([journal[n, *case, name] for case in cases], axis=0)
        if series.drops_slow:
            running = [name for name in running if is_ours(name) or means[name][n][0] <= limit]
    return means


def draw(means: dict, series: Series):
    figure, (left, right) = subplots(1, 2, figsize=(11.5, 4.4))
    for name, by_size in means.items():
        seconds, nmi = np.transpose(list(by_size.values()))
        look = style(list(PAPER_METHODS).index(name))
        left.loglog(list(by_size), seconds, label=name, **look)
        right.semilogx(list(by_size), nmi, fillstyle="none", **look)
    left.set(xlabel=f"nodes N, at {series.label}", ylabel="seconds on one thread")
    right.set(xlabel="nodes N", ylabel="mean NMI")
    figure.legend(loc="outside right upper")
    return figure


def main() -> None:
    options = parser(__doc__, writes=True)
    options.add_argument("--series", nargs="+", choices=SERIES, default=list(SERIES))
    options.add_argument("--sizes", type=int, nargs="+", help="the paper: to 10⁶")
    options.add_argument("--repeats", type=int, default=1, help="the paper: 25")
    options.add_argument("--limit", type=float, default=1, help="seconds; the paper: 1500")
    options.add_argument("--all-mixings", action="store_true", help="the paper's 15 pairs, not 3")
    args = options.parse_args()
    for method in PAPER_METHODS.values():  # loads kernels and libraries
        method(lfr(1000, 0.3, 0.3, mean_degree=10, sizes=(20, 100))[0])(0)
    for kind in args.series:
        sizes = [500, 1000] if args.quick else sorted(args.sizes or SERIES[kind].sizes)
        series = SERIES[kind]._replace(sizes=sizes)
        mixings = ALL_MIXINGS if args.all_mixings else series.mixings
        cases = [(*pair, seed) for pair, seed in product(mixings, range(args.repeats))]
        means = measure(Journal(args.out / f"size-{kind}.jsonl"), series, cases, args.limit)
        save(draw(means, series), args.out / f"size-{kind}.png")
        print_table(
            ["seconds (NMI)", *(f"{n:,}" for n in sizes)],
            (
                [name, *("{:.3g} ({:.2f})".format(*found[n]) if n in found else "" for n in sizes)]
                for name, found in means.items()
            ),
        )


if __name__ == "__main__":
    main()
