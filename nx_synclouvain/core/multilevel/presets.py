"""The presets: rows of settings over one scheme, and how one is resolved for a graph."""

from functools import partial
from itertools import cycle, islice
from typing import Any, NamedTuple

from ..graph.interface import Graph
from ..graph.local import LocalGraph
from ..graph.sweeps.plan import ONE_BLOCK_WORK
from ..graph.sweeps.state import ALWAYS, FIRST_IN_RUNS
from ..refinement.local_moving import Effort
from ..refinement.refine import gamma_connected
from .context import Config, Step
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

BREAKTHROUGH = 0.03  # of the quality: so much is gained only where hidden communities show
COPIES_WORK = 8000  # Copies with less work than this, in entries, add little to Python's time.


class Preset(NamedTuple):
    """The steps are `first`, as many of `extra` as the budget pays for, and `last`."""

    config: Config
    first: tuple[Step, ...] = ()
    extra: tuple[Step, ...] = ()
    last: tuple[Step, ...] = ()
    budget: int = 0  # in entries, of which each extra step counts as reading the graph's
    side_by_side: tuple[float, ...] = ()  # On a small graph, runs with these factors come first.


def _run(*factors: float) -> Step:
    return Step(partial(fresh_run, factors=factors), combine=True)


def _strong_runs(runs: list[Step]) -> tuple[Step, ...]:
    return tuple(step for run in runs for step in (run, Step(v_cycle, repeats=12, enough=1e-3)))


_SECOND = Step(partial(second_run, low=(1, 0.9), high=(4.5, 2)), combine=True, least_share=0.06)
_MERGE = Step(merge_mutation, combine=True, least_share=LATE, repeats=3, enough=BREAKTHROUGH)
_SPLIT = Step(partial(split_mutation, large=0.01, giant=0.25), repeats=8, enough=3e-3)
_RARE_SPLIT = _SPLIT._replace(operator=partial(split_mutation, large=0.1, giant=0.3))
_PERTURBED = [Step(partial(perturbed_run, spread=s), combine=True) for s in (1, 1.5, 0.5)]
_NONE = Effort(max_sweeps=0)
_UP = Effort(max_sweeps=64, least_relative_gain=2e-3, shuffle=FIRST_IN_RUNS)

PRESETS = {
    "balanced": Preset(
        Config((), _UP, Effort(32, 3e-4), refines_by_merges=True, stable=True),
        # A high factor lets dense cores form first. Where there are none, a plain run does better.
        first=(_run(4.5, 2), _SECOND, _MERGE),
        extra=(_run(),),
        last=(_SPLIT, Step(v_cycle, least_share=1e-3, repeats=6, enough=3e-3)),
        budget=120_000,
        side_by_side=(4.5, 1, 2, 1, 4.5, 1),
    ),
    "strong": Preset(
        Config((), _UP, Effort(64, 1e-6), refines_by_merges=True, stable=True),
        first=(*_strong_runs([_run(4, 2), _run(), _run(8, 3), _run(2)]), _MERGE),
        extra=_strong_runs([*islice(cycle(_PERTURBED), 12)]),
        last=(*_strong_runs([*islice(cycle(_PERTURBED), 8)]), _SPLIT),
        budget=1_500_000,
    ),
    "fast": Preset(
        Config((), Effort(16, 0.08, shuffle=FIRST_IN_RUNS), Effort(32, 1e-3)),
        first=(_run(2), Step(merge_mutation, least_share=LATE)),
        last=(_RARE_SPLIT, Step(v_cycle, least_share=0.06)),
    ),
    "paper": Preset(Config((), _NONE, _NONE, steady_state=True)),
}


def resolve(preset: Preset, graph: Graph, cpm: bool, leiden: bool, **options: Any) -> Config:
    """With `leiden`, the result has all of Leiden's guarantees. `options` are further fields."""
    limited = len(graph.limits.load) > 0  # limits make for many poor local optima
    paid = len(preset.extra) if limited else preset.budget // graph.work(graph.n)
    is_plain = isinstance(graph, LocalGraph) and not limited and not graph.layered
    if preset.side_by_side and is_plain and 2 * graph.work(graph.n) < ONE_BLOCK_WORK:
        factors = preset.side_by_side[: max(COPIES_WORK // graph.work(graph.n), 2)]
        first = (Step(partial(runs_side_by_side, factors=factors)), _MERGE)
        preset = preset._replace(first=first, extra=())
    hubs = cpm and bool(preset.first)
    runs = [hubs_first] * hubs + [heaviest_first] * limited
    steps = (*preset.first, *preset.extra[:paid], *(Step(run, True) for run in runs), *preset.last)
    if limited:  # Assign then leaves most nodes alone, so their order matters more.
        options = {"up": preset.config.up._replace(shuffle=ALWAYS), **options}
    if leiden:
        steps, options = steps or (_run(),), {"stable": True, "connect": gamma_connected, **options}
    return preset.config._replace(steps=steps, **options)
