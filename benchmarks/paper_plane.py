"""NMI over the plane of the two mixing parameters, and the cumulative-area curves."""

from itertools import product
from multiprocessing import get_context

import numpy as np
from sklearn.metrics import normalized_mutual_info_score
from tqdm import tqdm

from harness import COLOURS, Journal, parser, print_table, save, subplots
from lfr import lfr
from methods import PAPER_METHODS


def measure(task: tuple) -> tuple[tuple, dict[str, float]]:
    case, names = task
    n, mu_t, mu_w, seed = case
    degree = min(30, n / 40)
    W, truth = lfr(n, mu_t, mu_w, mean_degree=degree, sizes=(max(n // 100, 20), n // 10), seed=seed)
    found = {name: PAPER_METHODS[name](W)(seed) for name in names}
    return case, {name: normalized_mutual_info_score(truth, m) for name, m in found.items()}


def draw_planes(planes: dict[str, np.ndarray], mixings: list[float]):
    figure, axes = subplots(3, 4, figsize=(12, 8.4), sharex=True, sharey=True)
    for ax, (name, plane) in zip(axes.flat, planes.items(), strict=True):
        mesh = ax.pcolormesh(mixings, mixings, plane.T, vmin=0, vmax=1, cmap="viridis")
        ax.axline((0.5, 0.5), slope=1, color="white", linestyle="--", linewidth=1)
        ax.set(title=name, xlabel=r"edge mixing $\mu_T$", ylabel=r"weight mixing $\mu_W$")
        ax.label_outer()
    figure.colorbar(mesh, ax=axes, label="mean NMI", shrink=0.6)
    return figure


def draw_areas(planes: dict[str, np.ndarray]):
    """Each method has a panel, in which the others are grey."""
    figure, axes = subplots(3, 4, figsize=(12, 7), sharex=True, sharey=True)
    floors = np.linspace(0.99, 0.5, 50)
    areas = np.array([[100 * (p >= floor).mean() for floor in floors] for p in planes.values()])
    for ax, name, own in zip(axes.flat, planes, areas, strict=True):
        ax.plot(floors, areas.T, color="#dddddd", linewidth=1)
        ax.plot(floors, own, color=COLOURS[0], linewidth=2.5)
        ax.set(title=name, xlabel="NMI at least", ylabel="share of the plane (%)", xlim=(1, 0.5))
        ax.label_outer()
    return figure


def main() -> None:
    options = parser(__doc__, writes=True)
    options.add_argument("--step", type=float, default=0.1, help="of the grid; the paper: 0.05")
    options.add_argument("--repeats", type=int, default=5, help="graphs a point; the paper: 50")
    options.add_argument("--processes", type=int, default=2)
    args = options.parse_args()
    n, step, repeats = (400, 0.33, 1) if args.quick else (10_000, args.step, args.repeats)
    mixings = np.arange(step, 1 - step / 2, step).round(4).tolist()

    journal = Journal(args.out / "plane.jsonl")
    cases = [(n, t, w, seed) for seed, t, w in product(range(repeats), mixings, mixings)]
    missing = {c: [name for name in PAPER_METHODS if (*c, name) not in journal] for c in cases}
    left = [(case, names) for case, names in missing.items() if names]
    with get_context("spawn").Pool(args.processes) as pool:
        results = pool.imap_unordered(measure, left)
        for case, scores in tqdm(results, total=len(cases), initial=len(cases) - len(left)):
            for name, score in scores.items():
                journal[*case, name] = score

    shape = (repeats, len(mixings), len(mixings))
    planes = {
        name: np.reshape([journal[*case, name] for case in cases], shape).mean(axis=0)
        for name in PAPER_METHODS
    }
    save(draw_planes(planes, mixings), args.out / "plane.png")
    save(draw_areas(planes), args.out / "area.png")
    above, rest = np.triu_indices(len(mixings), 1), np.tril_indices(len(mixings))
    print_table(
        [
            "method",
            "mean NMI",
            "share with NMI ≥ 0.9",
            "≥ 0.7",
            "mean NMI where μW > μT",
            "elsewhere",
        ],
        (
            [
                name,
                f"{p.mean():.3f}",
                *(f"{(p >= x).mean():.0%}" for x in (0.9, 0.7)),
                *(f"{p[part].mean():.3f}" for part in (above, rest)),
            ]
            for name, p in planes.items()
        ),
    )


if __name__ == "__main__":
    main()
