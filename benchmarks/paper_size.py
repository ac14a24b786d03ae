"""Time and NMI against size, at mean degree N/100 and with communities of N/100 to N/10 nodes."""

from itertools import product

import numpy as np
from sklearn.metrics import normalized_mutual_info_score
from tqdm import tqdm

from harness import Journal, parser, print_table, save, style, subplots, timed
from lfr import lfr
from methods import PAPER_METHODS

MIXINGS = [(0.3, 0.1), (0.5, 0.3), (0.7, 0.5)]
ALL_MIXINGS = [(t / 10, w / 10) for t in range(1, 10, 2) for w in range(1, t + 1, 2)]


def measure(journal: Journal, sizes: list[int], cases: list[tuple], limit: float) -> dict:
    """{method: {size: (mean seconds, mean NMI)}}. A method that passes the limit drops out."""
    means: dict[str, dict] = {name: {} for name in PAPER_METHODS}
    running = list(PAPER_METHODS)
    with tqdm(total=len(sizes) * len(cases)) as bar:
        for n in sizes:
            for mu_t, mu_w, seed in cases:
                left = [name for name in running if (n, mu_t, mu_w, seed, name) not in journal]
                if left:
                    shape = {"mean_degree": n / 100, "sizes": (n // 100, n // 10)}
                    W, truth = lfr(n, mu_t, mu_w, seed=seed, **shape)
                for name in left:
                    seconds, found = timed(PAPER_METHODS[name](W), seed)
                    nmi = normalized_mutual_info_score(truth, found)
                    journal[n, mu_t, mu_w, seed, name] = (seconds, nmi)
                bar.update()
            for name in running:
                means[name][n] = np.mean([journal[n, *case, name] for case in cases], axis=0)
            running = [name for name in running if means[name][n][0] <= limit]
    return means


def main() -> None:
    options = parser(__doc__, writes=True)
    sizes = [1000, 2000, 5000, 10_000, 20_000, 50_000]
    options.add_argument("--sizes", type=int, nargs="+", default=sizes, help="the paper: to 10⁶")
    options.add_argument("--repeats", type=int, default=1, help="the paper: 25")
    options.add_argument("--limit", type=float, default=2, help="seconds; the paper: 1500")
    options.add_argument("--all-mixings", action="store_true", help="the paper's 15 pairs, not 3")
    args = options.parse_args()
    sizes = [500, 1000] if args.quick else sorted(args.sizes)
    mixings = ALL_MIXINGS if args.all_mixings else MIXINGS
    cases = [(*pair, seed) for pair, seed in product(mixings, range(args.repeats))]
    for method in PAPER_METHODS.values():  # loads kernels and libraries
        method(lfr(1000, 0.3, 0.3, mean_degree=10, sizes=(20, 100))[0])(0)
    means = measure(Journal(args.out / "size.jsonl"), sizes, cases, args.limit)

    figure, (left, right) = subplots(1, 2, figsize=(11.5, 4.4))
    for number, (name, by_size) in enumerate(means.items()):
        seconds, nmi = np.transpose(list(by_size.values()))
        left.loglog(list(by_size), seconds, label=name, **style(number))
        right.semilogx(list(by_size), nmi, fillstyle="none", **style(number))
    left.set(xlabel="nodes N (edges: N²/100)", ylabel="seconds on one thread")
    right.set(xlabel="nodes N", ylabel="mean NMI")
    figure.legend(loc="outside right upper")
    save(figure, args.out / "size.png")
    print_table(
        ["seconds (NMI)", *(f"{n:,}" for n in sizes)],
        (
            [name, *("{:.3g} ({:.2f})".format(*by_size[n]) if n in by_size else "" for n in sizes)]
            for name, by_size in means.items()
        ),
    )


if __name__ == "__main__":
    main()
