"""Cut a sweep into blocks and waves. The cuts depend on the graph and a seed, never on threads.

The active nodes are listed in rising order, and cut into stretches that have one block for every
wave. Shuffling a stretch lets all of its parts advance together. Many graphs have their
nodes sorted by group, and in that order the first groups would swallow the next ones.
"""

import numpy as np

from ....runtime.chance import draw, draw_below, shuffle
from ....runtime.dtypes import Ids, Offset
from ....runtime.native.chunks import Chunk
from ....runtime.native.kernels import inline, kernel, shared
from ....runtime.native.machine import job_of
from ....runtime.threads.team import Team, share
from ....tuning import (
    BLOCK_WORK,
    FEWEST_RUNS,
    FEWEST_STRETCHES,
    MOST_WAVES,
    ONE_BLOCK_WORK,
    RUN_WORK,
    SEQUENTIAL_BLOCK_WORK,
)
from .state import (
    ALWAYS,
    FIRST_IN_RUNS,
    IN_WAVES,
    SEQUENTIAL,
    TRIAL,
    ActiveSet,
    Plan,
    Progress,
    Rules,
)


def most_blocks(n: int, row_work: int) -> int:
    """Return a bound on the number of blocks in any sweep of a graph, or of one with less work."""
    return n * row_work // BLOCK_WORK + 1


@kernel
def plan_sweep(
    team: Team, active: ActiveSet, rules: Rules, progress: Progress, row_work: int
) -> Plan:
    """Plan the next sweep. This may shuffle `active.nodes`."""
    count = int(active.size[0])
    seed = np.int64(draw(rules.seed, progress.sweeps) >> 1)
    block_size = BLOCK_WORK // row_work + 1
    if count * row_work < ONE_BLOCK_WORK or count < 2 * FEWEST_STRETCHES * block_size:
        shuffle(active.nodes[:count], seed)
        return Plan(
            mode=SEQUENTIAL,
            size=count,
            block_size=max(count, 1),
            blocks=min(count, 1),
            waves=1,
            row_work=row_work,
            boundary_volume=rules.boundary_volume,
        )
    mode = progress.mode
    if mode == SEQUENTIAL:
        block_size = SEQUENTIAL_BLOCK_WORK // row_work + 1
    blocks = (count + block_size - 1) // block_size
    waves = 1 if mode == TRIAL else blocks
    if mode == IN_WAVES:
        waves = min(blocks // FEWEST_STRETCHES, MOST_WAVES)
    by_nodes = mode == SEQUENTIAL or (mode == IN_WAVES and rules.shuffle == ALWAYS)
    if by_nodes or (rules.shuffle == FIRST_IN_RUNS and progress.sweeps == 0):
        run = 1 if by_nodes else min(RUN_WORK // row_work, count // FEWEST_RUNS) + 1
        stretch = (waves if mode == IN_WAVES else MOST_WAVES) * (BLOCK_WORK // row_work + 1)
        job = job_of(_shuffle_runs, (active.nodes[:count], stretch, run, seed))
        share(team, job, (count + stretch - 1) // stretch, count)
    return Plan(mode, count, block_size, blocks, waves, row_work, rules.boundary_volume)


@shared
def _shuffle_runs(chunk: Chunk, nodes: Ids, stretch: int, run: int, seed: int) -> None:
    """Within each stretch of `nodes`, shuffle runs of successive nodes in place."""
    for number in range(chunk.first, chunk.stop):
        first = number * stretch
        runs = min(stretch, len(nodes) - first) // run
        for place in range(1, runs):
            here = Offset(first + place * run)
            there = Offset(first + np.int64(draw_below(seed, here, place + 1)) * run)
            for step in range(Offset(run)):
                nodes[here + step], nodes[there + step] = nodes[there + step], nodes[here + step]


@kernel
def blocks_in_wave(plan: Plan, wave: int) -> int:
    """Count the blocks `wave`, `wave + plan.waves`, and so on."""
    return (plan.blocks - wave + plan.waves - 1) // plan.waves


@inline
def bounds_of_block(plan: Plan, block: int) -> tuple[int, int]:
    """Return where a block begins and ends among the active nodes."""
    first = block * plan.block_size
    return first, min(first + plan.block_size, plan.size)
