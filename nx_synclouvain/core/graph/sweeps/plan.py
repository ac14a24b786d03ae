"""Cut a sweep into blocks and waves. The cuts depend on the graph and a key, never on threads."""

import numpy as np

from ...runtime.chance import draw, draw_below, shuffle
from ...runtime.kernels import inline, kernel
from .state import IN_WAVES, SEQUENTIAL, TRIAL, ActiveSet, Plan, Progress, Rules

# Work is counted in entries.
BLOCK_WORK = 4000
ONE_BLOCK_WORK = 60_000  # Less work than this does not repay waves.
SEQUENTIAL_BLOCK_WORK = 4_000_000  # Dask fetches so many entries at a time.
MOST_WAVES = 8
FEWEST_BLOCKS_A_WAVE = 4


def most_blocks(n: int, row_work: int) -> int:
    """In any sweep of a graph."""
    return n // (BLOCK_WORK // row_work + 1) + 1


@kernel
def plan_sweep(active: ActiveSet, rules: Rules, progress: Progress, row_work: int) -> Plan:
    """If the active nodes make just one block, this shuffles them."""
    count = np.int64(active.count[0])
    key = np.int64(draw(rules.key, progress.sweeps) >> 1)
    mode = progress.mode
    block_size = BLOCK_WORK // row_work + 1
    if count * row_work < ONE_BLOCK_WORK or count < 2 * FEWEST_BLOCKS_A_WAVE * block_size:
        shuffle(active.nodes[:count], key)
        mode = SEQUENTIAL
        block_size = max(count, 1)
    elif mode == SEQUENTIAL:
        block_size = SEQUENTIAL_BLOCK_WORK // row_work + 1
    blocks = (count + block_size - 1) // block_size
    waves = blocks
    if mode == IN_WAVES:
        waves = min(blocks // FEWEST_BLOCKS_A_WAVE, MOST_WAVES)
    elif mode == TRIAL:
        waves = 1
    return Plan(mode, count, block_size, blocks, waves, key, row_work, rules.reserve)


@kernel
def turns_of(plan: Plan) -> int:
    """Blocks are dealt like cards. This is how often the deal goes round the waves."""
    return (plan.blocks + plan.waves - 1) // plan.waves


@kernel
def block_dealt(plan: Plan, wave: int, turn: int) -> int:
    """Each turn begins at a random wave. In the last turn, the block may be past the end."""
    return (
        turn * plan.waves + (np.int64(draw_below(plan.key, turn, plan.waves)) + wave) % plan.waves
    )


@inline
def places_of(plan: Plan, block: int) -> tuple[int, int]:
    """Where a block begins and ends among the active nodes."""
    first = block * plan.block_size
    return first, min(first + plan.block_size, plan.count)
