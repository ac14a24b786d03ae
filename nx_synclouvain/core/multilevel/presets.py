"""The presets: rows of settings over one scheme, and the steps that a problem adds to them."""

import math
from functools import partial

from ...tuning import MOST_REPEATS, WORTH_SPLITTING
from ..graph.interface import Graph
from ..graph.sweeps.state import ALWAYS, FIRST_IN_RUNS
from ..refinement.local_moving import LocalMoving
from ..refinement.refine import gamma_connected
from .context import Config, Step
from .hierarchy import Factors
from .operators import (
    fresh_run,
    heaviest_first,
    hubs_first,
    merge_mutation,
    perturbed_run,
    split_mutation,
    v_cycle,
)

# If the first run made this share of its gain only while it uncoarsened, its coarsening has missed
# the communities. They are weak, and another try can gain percents.
WEAK_COMMUNITIES = 0.15
LOW_QUALITY = 0.4  # A sparse random graph scores nearly this share of the total weight.


def _run(factors: Factors = ()) -> Step:
    return Step(partial(fresh_run, factors=factors), combine=True)


def _mutations(share_if_weak: float, combine: bool = True) -> tuple[Step, ...]:
    """These free a run that is stuck, as many are where the heavier edges join the communities."""
    splits = Step(
        partial(split_mutation, share=0.25), most_repeats=MOST_REPEATS, least_relative_gain=3e-3
    )
    return (
        Step(
            merge_mutation,
            combine=combine,
            least_uncoarsening_share=WEAK_COMMUNITIES,
            most_quality=LOW_QUALITY,
        ),
        splits._replace(most_uncoarsening_share=WEAK_COMMUNITIES),
        splits._replace(
            operator=partial(split_mutation, share=share_if_weak),
            least_uncoarsening_share=WEAK_COMMUNITIES,
        ),
    )


_V_CYCLES = Step(v_cycle, most_repeats=MOST_REPEATS, least_relative_gain=0.01)
_MORE_V_CYCLES = _V_CYCLES._replace(least_relative_gain=1e-3)
_PERTURBED_RUN = Step(partial(perturbed_run, spread=1.0), combine=True)
# The factor lets dense cores form first. A graph of users and items has none.
_RUN_FROM_CORES = _run(factors=(3,))
# In a tiny graph without clear communities, one run seldom finds the best partition.
_TINY_RUNS = _run()._replace(
    most_nodes=100, most_quality=LOW_QUALITY, most_repeats=5, least_relative_gain=-math.inf
)

_FAST = Config(
    coarsening=LocalMoving(least_relative_gain=0.08, shuffle=FIRST_IN_RUNS),
    uncoarsening=LocalMoving(least_relative_gain=1e-3),
    steps=(
        _run(factors=(2,)),
        *_mutations(share_if_weak=0.1, combine=False),
        Step(v_cycle, least_uncoarsening_share=0.06),
    ),
)

_BALANCED = Config(
    coarsening=LocalMoving(least_relative_gain=2e-3, shuffle=FIRST_IN_RUNS),
    uncoarsening=LocalMoving(least_relative_gain=3e-4),
    steps=(
        _RUN_FROM_CORES,
        _run()._replace(least_uncoarsening_share=WEAK_COMMUNITIES),
        _TINY_RUNS,
        *_mutations(share_if_weak=WORTH_SPLITTING),
        _V_CYCLES._replace(least_uncoarsening_share=1e-3, always_up_to_nodes=10_000),
    ),
    refines_by_merges=True,
    stable=True,
)

_STRONG = _BALANCED._replace(
    steps=(
        *(_RUN_FROM_CORES, _MORE_V_CYCLES),
        *(_run(), _MORE_V_CYCLES),
        *(_PERTURBED_RUN, _MORE_V_CYCLES) * 14,
        *_mutations(share_if_weak=WORTH_SPLITTING),
    ),
)

_PAPER = Config(
    coarsening=LocalMoving(max_sweeps=0),
    uncoarsening=LocalMoving(max_sweeps=0),
    steady_state=True,
)

PRESETS = {"balanced": _BALANCED, "strong": _STRONG, "fast": _FAST, "paper": _PAPER}


def resolve(preset: Config, graph: Graph, *, counts_nodes: bool, leiden: bool) -> Config:
    """Add the runs that this problem needs. They follow the preset's first.

    `counts_nodes` tells whether the volumes are sizes, and not strengths. With `leiden`, the result
    is stable and γ-connected.
    """
    config = preset
    if counts_nodes and config.steps:
        config = _with_second_step(config, Step(partial(hubs_first, factor=2.0), combine=True))
    if graph.is_limited:  # Limits make for many poor local optima.
        config = _with_second_step(config, Step(heaviest_first, combine=True))
        # Assign then leaves most nodes alone, so their order matters more.
        config = config._replace(coarsening=config.coarsening._replace(shuffle=ALWAYS))
    if leiden:
        steps_or_one_run = config.steps or (_run(),)
        config = config._replace(steps=steps_or_one_run, stable=True, connect=gamma_connected)
    return config


def _with_second_step(config: Config, step: Step) -> Config:
    first, *later = config.steps
    return config._replace(steps=(first, step, *later))
