"""The presets: rows of settings over one scheme, and how one is resolved for a graph."""

from functools import partial
from typing import NamedTuple

from ..graph.interface import Graph
from ..graph.local import LocalGraph
from ..graph.sweeps.plan import ONE_BLOCK_WORK
from ..graph.sweeps.state import ALWAYS, FIRST_IN_RUNS
from ..refinement.local_moving import LocalMoving
from ..refinement.refine import gamma_connected
from .context import Config, Step
from .hierarchy import Factors
from .operators import (
    LATE,
    fresh_run,
    heaviest_first,
    hubs_first,
    merge_mutation,
    perturbed_run,
    runs_side_by_side,
    second_run,
    split_mutation,
    v_cycle,
)

# A merge mutation gains this share of the quality only where hidden communities begin to show.
BREAKTHROUGH = 0.03
COPIES_WORK = 8000  # Copies with less work than this, in entries, add little to Python's time.


class Preset(NamedTuple):
    """The steps are `first`, as many of `extra` as the budget pays for, and `last`."""

    config: Config
    first: tuple[Step, ...] = ()
    extra: tuple[Step, ...] = ()
    last: tuple[Step, ...] = ()
    budget: int = 0  # This is in entries. Each extra step counts as reading those of the graph.
    # On a small graph, runs with these resolution factors take the place of all other runs.
    side_by_side: tuple[float, ...] = ()
    # Where many communities are divided at once, these take the place of all steps.
    for_parts: tuple[Step, ...] = ()


def _run(factors: Factors = ()) -> Step:
    return Step(partial(fresh_run, factors=factors), combine=True)


def _perturbed_runs(count: int) -> list[Step]:
    spreads = (1, 1.5, 0.5)
    return [
        Step(partial(perturbed_run, spread=spreads[number % len(spreads)]), combine=True)
        for number in range(count)
    ]


def _each_with_v_cycles(runs: list[Step]) -> tuple[Step, ...]:
    v_cycles = Step(v_cycle, most_repeats=12, least_relative_gain=1e-3)
    return tuple(step for run in runs for step in (run, v_cycles))


def _splits(large: float, giant: float) -> Step:
    operator = partial(split_mutation, large=large, giant=giant)
    return Step(operator, most_repeats=8, least_relative_gain=3e-3)


_MERGES = Step(
    merge_mutation,
    combine=True,
    least_uncoarsening_share=LATE,
    most_repeats=3,
    least_relative_gain=BREAKTHROUGH,
)
_THOROUGH_COARSENING = LocalMoving(max_sweeps=64, least_relative_gain=2e-3, shuffle=FIRST_IN_RUNS)
# Most parts are tiny, and a high first factor would leave those in single nodes.
_FOR_PARTS = (Step(partial(fresh_run, factors=(2,))), Step(v_cycle, most_repeats=2))

_BALANCED = Preset(
    Config(
        coarsening=_THOROUGH_COARSENING,
        uncoarsening=LocalMoving(max_sweeps=32, least_relative_gain=3e-4),
        refines_by_merges=True,
        stable=True,
    ),
    first=(
        # A high factor lets dense cores form first. Where there are none, a low one does better.
        _run(factors=(4.5, 2)),
        Step(
            partial(second_run, low=(1, 0.9), high=(4.5, 2)),
            combine=True,
            least_uncoarsening_share=0.06,
        ),
        _MERGES,
    ),
    extra=(_run(),),
    last=(
        _splits(large=0.01, giant=0.25),
        Step(v_cycle, least_uncoarsening_share=1e-3, most_repeats=6, least_relative_gain=3e-3),
    ),
    budget=120_000,
    side_by_side=(4.5, 1, 2, 1, 4.5, 1),
    for_parts=_FOR_PARTS,
)

_STRONG = Preset(
    Config(
        coarsening=_THOROUGH_COARSENING,
        uncoarsening=LocalMoving(max_sweeps=64, least_relative_gain=1e-6),
        refines_by_merges=True,
        stable=True,
    ),
    first=(
        *_each_with_v_cycles([_run(factors=f) for f in ((4, 2), (), (8, 3), (2,))]),
        _MERGES,
    ),
    extra=_each_with_v_cycles(_perturbed_runs(count=12)),
    last=(*_each_with_v_cycles(_perturbed_runs(count=8)), _splits(large=0.01, giant=0.25)),
    budget=1_500_000,
)

_FAST = Preset(
    Config(
        coarsening=LocalMoving(max_sweeps=16, least_relative_gain=0.08, shuffle=FIRST_IN_RUNS),
        uncoarsening=LocalMoving(max_sweeps=32, least_relative_gain=1e-3),
    ),
    first=(_run(factors=(2,)), Step(merge_mutation, least_uncoarsening_share=LATE)),
    last=(_splits(large=0.1, giant=0.3), Step(v_cycle, least_uncoarsening_share=0.06)),
    for_parts=_FOR_PARTS,
)

_PAPER = Preset(
    Config(
        coarsening=LocalMoving(max_sweeps=0),
        uncoarsening=LocalMoving(max_sweeps=0),
        steady_state=True,
    )
)

PRESETS = {"balanced": _BALANCED, "strong": _STRONG, "fast": _FAST, "paper": _PAPER}


def resolve(preset: Preset, graph: Graph, *, counts_nodes: bool, leiden: bool) -> Config:
    """Choose the preset's steps for this graph.

    `counts_nodes` tells whether the volumes are sizes, and not strengths. With `leiden`, the result
    has all of Leiden's guarantees.
    """
    steps = _first_steps(preset, graph)
    if counts_nodes and steps:
        steps.append(Step(hubs_first, combine=True))
    if graph.is_limited:
        steps.append(Step(heaviest_first, combine=True))
    config = preset.config._replace(steps=(*steps, *preset.last))
    if graph.is_limited:  # Assign then leaves most nodes alone, so their order matters more.
        config = config._replace(coarsening=config.coarsening._replace(shuffle=ALWAYS))
    if leiden:
        steps_or_one_run = config.steps or (_run(),)
        config = config._replace(steps=steps_or_one_run, stable=True, connect=gamma_connected)
    return config


def _first_steps(preset: Preset, graph: Graph) -> list[Step]:
    if graph.is_limited:  # Limits make for many poor local optima, so every extra step pays.
        return [*preset.first, *preset.extra]
    work = graph.work(graph.n)
    can_be_copied = isinstance(graph, LocalGraph) and not graph.layered
    if preset.side_by_side and can_be_copied and 2 * work < ONE_BLOCK_WORK:
        copies = max(COPIES_WORK // work, 2)
        return [Step(partial(runs_side_by_side, factors=preset.side_by_side[:copies])), _MERGES]
    return [*preset.first, *preset.extra[: preset.budget // work]]
