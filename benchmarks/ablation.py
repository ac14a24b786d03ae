"""What each step buys in time and quality: the preset with that one step left out."""

import statistics
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
from tqdm import tqdm

import nx_synclouvain as sl
from graphs import from_folder, generated, quality
from harness import parser, print_table, race
from lfr import lfr
from nx_synclouvain.core.coarsening import level, switch
from nx_synclouvain.core.multilevel import levels, operators, presets
from nx_synclouvain.core.multilevel.context import Step
from nx_synclouvain.core.refinement.local_moving import LocalMoving

BALANCED = presets.PRESETS["balanced"]
FIRST_RUN, SECOND_RUN, *LATER = BALANCED.first


def no_assign(graph, *_):
    """All start alone. The links are not quite 0, which would end the level at once."""
    return graph.nodes.copy(), np.full(graph.n, 1e-300), np.zeros(graph.n, bool)


def no_split(graph, forest, **_):
    return 0, np.zeros(graph.n, bool)


def no_switch(graph, *_, **__):
    return switch.Outcome(0, *np.zeros((2, graph.n), bool))


def narrow_split(graph, forest, split=level.split, **_):
    return split(graph, forest, graph.nodes)


def first_level(graph, context, coarsen=levels.coarsen):
    yield next(coarsen(graph, context))


def step(module, name: str, stand_in):
    return partial(patch.object, module, name, stand_in)


def settings(name: str = "balanced", **changes):
    return partial(patch.dict, presets.PRESETS, {name: presets.PRESETS[name]._replace(**changes)})


def config(**changes):
    return settings(config=BALANCED.config._replace(**changes))


def operator(left_out):
    def others(steps):
        return tuple(s for s in steps if getattr(s.operator, "func", s.operator) is not left_out)

    return settings(first=others(BALANCED.first), last=others(BALANCED.last))


THE_PAPERS = {
    "Assign": step(level, "assign", no_assign),
    "Split": step(level, "split", no_split),
    "Switch": step(level, "switch", no_switch),
}
LEFT_OUT = {
    "paper": THE_PAPERS | {"Contraction": step(levels, "coarsen", first_level)},
    "balanced": THE_PAPERS
    | {
        "dropping weak pointers": step(level, "keep_clear", lambda graph, pointer, *_: pointer),
        "Split on every community": step(level, "split", narrow_split),
        "Switch on a sample": step(level, "ASK_ONE_IN", 1),
        "resolution factor": settings(first=(Step(operators.fresh_run), SECOND_RUN, *LATER)),
        "second run": settings(first=(FIRST_RUN, *LATER)),
        "local moving while coarsening": config(coarsening=LocalMoving(max_sweeps=0)),
        "local moving while uncoarsening": config(uncoarsening=LocalMoving(max_sweeps=0)),
        "V-cycles": operator(operators.v_cycle),
        "split mutation": operator(operators.split_mutation),
        "merge mutation": operator(operators.merge_mutation),
        "stabilising": config(stable=False),
    },
    "balanced, CPM": {"hubs first": step(presets, "hubs_first", lambda best, context: None)},
}


def measure(W, search: str, repeats: int) -> dict[str, tuple[float, float]]:
    """For each step that is left out, the ratios of time and of quality to the whole's."""
    graph, (preset, _, cpm) = sl.from_scipy(W), search.partition(", ")
    problem = {"objective": "cpm", "resolution": 0.03 * W.data.mean()} if cpm else {}

    def run(without, seed: int) -> np.ndarray:
        with without():
            return sl.sync_louvain(graph, preset=preset, seed=seed, **problem).membership

    run(nullcontext, 0)
    variants = {"": nullcontext} | LEFT_OUT[search]
    outcomes = race({name: partial(run, without) for name, without in variants.items()}, repeats)
    means = {
        name: np.array([seconds, statistics.mean(quality(W, m, **problem) for m in found)])
        for name, (seconds, found) in outcomes.items()
    }
    return {name: tuple(means[name] / means[""]) for name in LEFT_OUT[search]}


def heavy_bridges(n: int):
    """LFR graphs whose edges between communities are the heavier ones."""
    for mu_t, mu_w in ((0.2, 0.5), (0.3, 0.6), (0.4, 0.6), (0.5, 0.7), (0.6, 0.7)):
        yield f"μT {mu_t}, μW {mu_w}", lfr(n, mu_t, mu_w, sizes=(n // 100, n // 10))[0]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--graphs", type=Path, help="a folder of further Matrix Market files")
    options.add_argument("--only", nargs="+", choices=LEFT_OUT, default=list(LEFT_OUT))
    options.add_argument("--heavy-bridges", action="store_true", help="generate only such graphs")
    options.add_argument("--repeats", type=int, default=5)
    args = options.parse_args()
    generate = heavy_bridges if args.heavy_bridges else generated
    graphs = dict(generate(300 if args.quick else 20_000))
    graphs |= from_folder(args.graphs) if args.graphs else ()
    rows, repeats = [], 1 if args.quick else args.repeats
    for search in args.only:
        found = [measure(W, search, repeats) for W in tqdm(graphs.values())]
        for name in LEFT_OUT[search]:
            times, qualities = np.transpose([ratios[name] for ratios in found])
            worst = f"{qualities.min() - 1:+.2%}, {list(graphs)[qualities.argmin()]}"
            time = f"{statistics.geometric_mean(times):.2f}×"
            rows.append([search, name, time, f"{qualities.mean() - 1:+.2%}", worst])
    print_table(["preset", "without", "time", "quality, mean", "worst"], rows)


if __name__ == "__main__":
    main()
