"""The loop over sweeps."""

from ....runtime.native.kernels import dispatched, inline, kernel, step
from ....runtime.native.machine import job_of
from ....runtime.threads.team import Team, share
from ....tuning import CONTENDED, MANY_MOVES
from ..reader import Reader
from ..rows import Rows
from .block import sweep_blocks
from .plan import blocks_in_wave, plan_sweep
from .publishing import publish_wave
from .slack import activate_all, list_active, lower_neighbours
from .state import (
    GAIN,
    IN_WAVES,
    INSIDE,
    MOVES,
    REFUSED,
    SEQUENTIAL,
    TRIAL,
    Moving,
    Plan,
    Progress,
    Rules,
)


@step
def sweep_on(reader: Reader, moving: Moving, rules: Rules) -> Progress:
    """Sweep until the rules end the series. Writes `moving`, as do the kernels below."""
    progress = Progress(rules.mode, abs(reader.inner), 0.0, 0, 0, rules.max_sweeps == 0)
    while not progress.finished:
        plan = plan_sweep(reader.team, moving.active, rules, progress, reader.row_work)
        for wave in range(plan.waves):
            run_wave(reader, moving, plan, wave)
        progress = judge_sweep(moving, rules, plan, progress, reader.inner)
        if needs_lowering(moving, rules, progress):
            run_lowering(reader, moving, plan, progress.moves)
        progress = prepare_next_sweep(moving, rules, progress)
    return progress


@dispatched
def run_wave(reader: Reader, moving: Moving, plan: Plan, wave: int) -> None:
    sweep_wave(reader.team, reader.rows, moving, plan, wave)


@dispatched
def run_lowering(reader: Reader, moving: Moving, plan: Plan, moves: int) -> None:
    lower_slack(reader.team, reader.rows, moving, plan, moves)


@kernel
def sweep_wave(team: Team, rows: Rows, moving: Moving, plan: Plan, wave: int) -> None:
    """Let the threads sweep a wave's blocks, and publish the moves."""
    job = job_of(sweep_blocks, (rows, moving, plan, wave))
    blocks = blocks_in_wave(plan, wave)
    share(team, job, blocks, min(blocks * plan.block_size, plan.size) * plan.row_work)
    if plan.mode != SEQUENTIAL:
        publish_wave(moving, plan, wave)


@kernel
def lower_slack(team: Team, rows: Rows, moving: Moving, plan: Plan, moves: int) -> None:
    """Let the threads lower the slack around the moves of a sweep."""
    label = moving.communities.label
    signed = moving.communities.signed
    arguments = (rows, label, signed, moving.active, moving.moves, plan.block_size)
    job = job_of(lower_neighbours, arguments)
    share(team, job, plan.blocks, 4 * moves * plan.row_work)


@kernel
def judge_sweep(
    moving: Moving, rules: Rules, plan: Plan, progress: Progress, inner: float
) -> Progress:
    """Add up the blocks' tallies, and decide whether the sweep was the last."""
    gain = _sum_of(moving, plan, GAIN)
    moves = int(_sum_of(moving, plan, MOVES))
    # In a noisy graph this weight starts small, and so do the gains that matter.
    inside = max(progress.inside, abs(inner + _sum_of(moving, plan, INSIDE)))
    sweeps = progress.sweeps + 1
    finished = sweeps == rules.max_sweeps
    is_contended = _sum_of(moving, plan, REFUSED) > CONTENDED * moves
    mode = IN_WAVES if progress.mode == IN_WAVES and not is_contended else SEQUENTIAL
    if plan.mode == TRIAL:
        moves = 0
    elif not is_contended:
        finished |= gain <= rules.least_relative_gain * inside
    return Progress(
        mode=mode,
        inside=inside + gain,
        gain=progress.gain + gain,
        sweeps=sweeps,
        moves=moves,
        finished=finished,
    )


@kernel
def needs_lowering(moving: Moving, rules: Rules, progress: Progress) -> bool:
    few = 0 < progress.moves <= MANY_MOVES * len(moving.communities.label)
    return few and (rules.resumable or not progress.finished)


@kernel
def prepare_next_sweep(moving: Moving, rules: Rules, progress: Progress) -> Progress:
    """List the active nodes. Without any, the series ends."""
    if progress.finished and not rules.resumable:
        return progress
    n = len(moving.communities.label)
    if progress.moves > MANY_MOVES * n:
        activate_all(moving.active, n)
    else:
        list_active(moving.active)
    mode, inside, gain, sweeps, moves, finished = progress
    finished |= moving.active.size[0] == 0
    return Progress(mode, inside, gain, sweeps, moves, finished)


@inline
def _sum_of(moving: Moving, plan: Plan, column: int) -> float:
    total = 0.0
    for block in range(plan.blocks):
        total += moving.moves.tallies[block, column]
    return total
