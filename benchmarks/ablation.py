"""What each step buys in time and quality: the preset with that one step left out."""

import statistics
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
from tqdm import tqdm

import nx_synclouvain as sl
from by_hand import PythonReader
from graphs import from_folder, generated, quality
from harness import parser, print_table, race
from lfr import lfr
from nx_synclouvain.core.multilevel import hierarchy, operators, presets, user_levels
from nx_synclouvain.core.multilevel.context import Step
from nx_synclouvain.core.refinement.local_moving import LocalMoving
from nx_synclouvain.core.synchronized import level

BALANCED = presets.PRESETS["balanced"]
FIRST_RUN, SECOND_RUN, *LATER = BALANCED.steps


def level_in_python(reader, *arguments, compiled=hierarchy._level):
    """Compiled code would not see that one of its steps has been replaced."""
    return compiled(PythonReader(reader), *arguments)


def no_assign(graph, *_):
    """All start alone. The links are not quite 0, which would end the level at once."""
    return graph.nodes.copy(), np.full(graph.n, 1e-300)


def keep_none(team, pointer, clear, state, forest, keep_clear=level.keep_clear):
    return keep_clear(team, np.arange(len(pointer), dtype=pointer.dtype), clear, state, forest)


def keep_all(team, pointer, clear, state, forest, keep_clear=level.keep_clear):
    return keep_clear(team, pointer, np.ones_like(clear), state, forest)


def no_split(reader, forest, state, space, *_):
    space.parted[:] = False
    return 0


def no_switch(reader, forest, state, space, nodes, *rules, switch=level.switch):
    return switch(reader, forest, state, space, nodes[:0], *rules)


def ask_all(n, seed, sample):
    sample[:n] = np.arange(n)
    return n


def first_level(graph, context, coarsen=user_levels.coarsen):
    yield next(coarsen(graph, context))


def step(module, name: str, stand_in):
    return partial(patch.object, module, name, stand_in)


def settings(name: str = "balanced", **changes):
    return partial(patch.dict, presets.PRESETS, {name: presets.PRESETS[name]._replace(**changes)})


def operator(name: str, left_out):
    steps = presets.PRESETS[name].steps
    others = (s for s in steps if getattr(s.operator, "func", s.operator) is not left_out)
    return settings(name, steps=tuple(others))


CORRECTIONS = {"Split": step(level, "split", no_split), "Switch": step(level, "switch", no_switch)}
LEFT_OUT = {
    "paper": {
        "Assign": step(level, "assign", no_assign),
        **CORRECTIONS,
        "Contraction": step(user_levels, "coarsen", first_level),
    },
    "balanced": {
        "Assign": step(level, "keep_clear", keep_none),
        **CORRECTIONS,
        "dropping weak pointers": step(level, "keep_clear", keep_all),
        "Switch on a sample": step(level, "_sample", ask_all),
        "resolution factor": settings(steps=(Step(operators.fresh_run), SECOND_RUN, *LATER)),
        "second run": settings(steps=(FIRST_RUN, *LATER)),
        "local moving while coarsening": settings(coarsening=LocalMoving(max_sweeps=0)),
        "local moving while uncoarsening": settings(uncoarsening=LocalMoving(max_sweeps=0)),
        "V-cycles": operator("balanced", operators.v_cycle),
        "split mutation": operator("balanced", operators.split_mutation),
        "stabilising": settings(stable=False),
    },
    "fast": {"merge mutation": operator("fast", operators.merge_mutation)},
    "strong": {"perturbed runs": operator("strong", operators.perturbed_run)},
    "balanced, CPM": {"hubs first": step(presets, "hubs_first", lambda *_, factor: None)},
    "balanced, max_size": {"heaviest first": step(presets, "heaviest_first", lambda *_: None)},
}


def measure(W, search: str, repeats: int) -> dict[str, tuple[float, float]]:
    """For each step that is left out, the ratios of time and of quality to the whole's."""
    graph, (preset, _, kind) = sl.from_scipy(W), search.partition(", ")
    problem = {"objective": "cpm", "resolution": 0.03 * W.data.mean()} if kind == "CPM" else {}
    options = {"preset": preset, "n_jobs": 1, "max_size": 10 if kind == "max_size" else None}

    def run(without, seed: int) -> np.ndarray:
        with without(), patch.multiple(hierarchy, _level=level_in_python, MOST_KEPT_NODES=np.inf):
            return sl.sync_louvain(graph, seed=seed, **options, **problem).membership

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
