"""Corrections in each iteration of the first level, beside classical Louvain's."""

import logging
from itertools import product

import numpy as np
import scipy.sparse as sp
from tqdm import tqdm

import nx_synclouvain as sl
from classical import modularity_volumes, move_nodes
from harness import Journal, parser, print_table, save, style, subplots
from lfr import lfr


def our_corrections(W: sp.csr_array, seed: int, p: float = 0.8) -> list[int]:
    """Splits and switches in each round, from the debug log."""
    counts: list[int] = []

    def note(record: logging.LogRecord) -> bool:
        if "round %d" in record.msg:
            _nodes, _round, splits, switches = record.args
            counts.append(splits + switches)
        return False

    logger = logging.getLogger("nx_synclouvain")
    logger.setLevel(logging.DEBUG)
    logger.addFilter(note)
    sl.sync_louvain(W, preset="paper", p=p, max_level=1, seed=seed)
    logger.removeFilter(note)
    return counts


def louvain_corrections(W: sp.csr_array, seed: int) -> list[int]:
    """Moves in each pass. No library reports them, so this is the method's first phase."""
    n, A = W.shape[0], W + W.T
    order = np.random.default_rng(seed).permutation(n)
    return move_nodes(A, modularity_volumes(W), order, np.arange(n))


def main() -> None:
    options = parser(__doc__, writes=True)
    options.add_argument("--nodes", type=int, default=10_000)
    options.add_argument("--repeats", type=int, default=10)
    args = options.parse_args()
    n, repeats = (1000, 1) if args.quick else (args.nodes, args.repeats)
    methods = {"paper": our_corrections, "classical Louvain": louvain_corrections}
    kinds = ["weighted", "unweighted"]

    journal = Journal(args.out / "corrections.jsonl")
    for kind, seed in tqdm(list(product(kinds, range(repeats)))):
        if (n, kind, seed) not in journal:
            W, _ = lfr(n, 0.5, 0.3, sizes=(n // 100, n // 10), seed=seed)
            W = W if kind == "weighted" else sp.csr_array(W > 0, dtype=float)
            journal[n, kind, seed] = {name: count(W, seed) for name, count in methods.items()}

    figure, axes = subplots(1, 2, figsize=(9.5, 3.8), sharey=True)
    rows = []
    for (ax, kind), (number, name) in product(zip(axes, kinds, strict=True), enumerate(methods)):
        runs = [journal[n, kind, seed][name] for seed in range(repeats)]
        typical = sorted(runs, key=len)[len(runs) // 2]
        ax.plot(range(1, len(typical) + 1), typical, label=name, **style(number))
        ax.set(title=f"{kind} LFR", xlabel="iteration", ylabel="corrections", yscale="symlog")
        ax.legend()
        rows.append([kind, name, *(f"{np.mean([*map(f, runs)]):,.0f}" for f in (len, sum))])
    axes[0].set_ylim(-0.3, 2 * n)
    save(figure, args.out / "corrections.png")
    print_table(["graph", "method", "iterations", "corrections"], rows)


if __name__ == "__main__":
    main()
