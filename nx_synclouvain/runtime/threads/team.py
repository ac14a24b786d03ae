"""How threads share a job. They stay in compiled code, and take chunks from an atomic counter.

All that they share is one array, the board. The caller waits only for chunks that were taken, so a
helper that comes late, or never, delays nobody.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..dtypes import Ids
from ..native.chunks import Accumulator, Chunk
from ..native.kernels import inline, kernel, leader, subroutine
from ..native.machine import (
    acquire,
    atomic_add,
    atomic_read,
    atomic_write,
    handle_signals,
    pause,
    perform,
    release,
)

Board = NDArray[np.int64]

# Work is counted in entries, which take a nanosecond or two each.
CHUNK_WORK = 8_000  # Chunks are small, so that the threads finish together.
HELPER_WORK = 20_000  # Less does not repay waking a helper. The n-th needs n times as much.
SIGNAL_WORK = 4_000_000  # After so much, the caller looks for a Ctrl-C. That needs the GIL.
LEAST_JOB_WORK = SIGNAL_WORK // 64  # A job counts as this much, since a few rows may be very long.
SPINS = 2000  # They take some tens of microseconds, as sleeping and waking again would.
MOST_CHUNKS = 2048

# These are places on the board. Those that threads change have a cache line each.
LINE = 16
ENTRY, ARGUMENTS, CHUNKS, HELPERS, FAILED, CLOSED, WORK_EACH, ALL_WORK = range(8)
UNTAKEN = LINE
UNFINISHED = 2 * LINE
SINCE_SIGNALS = 3 * LINE
CUTS = 4 * LINE
GATES = CUTS + MOST_CHUNKS + LINE
# From GATES on, each thread has a line with a semaphore's count, its lock, and how long to spin.
POSTS, LOCK, MOST_SPINS = range(3)


class Team(NamedTuple):
    """With this, a kernel can post jobs of its own."""

    board: Board
    accumulator: Accumulator
    helpers: int


@subroutine
def share(team: Team, job: tuple[int, int], items: int, work: int) -> None:
    """Run a job from `job_of` on chunks of `range(items)`."""
    helpers = min(team.helpers, work // HELPER_WORK)
    chunks = chunks_for(items, work, CHUNK_WORK if helpers else SIGNAL_WORK)
    board = team.board
    if items and lead(board, team.accumulator, items, chunks, helpers, work, job[0], job[1]):
        raise IndexError


@subroutine
def share_by_size(
    team: Team, job: tuple[int, int], size: Ids, work_each: int, chunk_work: int
) -> None:
    """Do as `share` does for items of these sizes, in chunks of about equal work."""
    total = 0
    for own in size:
        total += own
    work = total * work_each
    helpers = min(team.helpers, work // HELPER_WORK)
    chunks = chunks_for(len(size), work, chunk_work if helpers else SIGNAL_WORK)
    board = team.board
    item = 0
    done = 0
    for c in range(chunks):
        while done < total * c // chunks:
            done += size[item]
            item += 1
        board[CUTS + c] = item
    board[CUTS + chunks] = len(size)
    if chunks and lead(board, team.accumulator, 0, chunks, helpers, work, job[0], job[1]):
        raise IndexError


@inline
def chunks_for(items: int, work: int, chunk_work: int) -> int:
    return min(1 + work // chunk_work, items, MOST_CHUNKS)


@leader
def lead(
    board: Board,
    accumulator: Accumulator,
    items: int,
    chunks: int,
    helpers: int,
    work: int,
    job: int,
    arguments: int,
) -> bool:
    """Post a job, work on it, wait for its end, and tell whether it failed or was interrupted.

    Every shared kernel's entry point calls this, with the addresses of its body and arguments.
    Without `items`, the cuts are on the board.
    """
    if items:
        for c in range(chunks + 1):
            board[CUTS + c] = items * c // chunks
    board[ENTRY] = job
    board[ARGUMENTS] = arguments
    board[CHUNKS] = chunks
    board[HELPERS] = helpers
    board[WORK_EACH] = max(work, LEAST_JOB_WORK) // chunks
    board[ALL_WORK] += work
    board[UNFINISHED] = chunks
    board[FAILED] = 0
    atomic_write(board, UNTAKEN, chunks)
    _work(board, accumulator, np.int64(0))
    _wait(board, np.int64(0))
    return bool(board[FAILED])


@kernel
def serve(board: Board, accumulator: Accumulator, thread: int) -> None:
    """Work as a helper until the board is closed."""
    while not atomic_read(board, CLOSED):
        _work(board, accumulator, thread)
        _wait(board, thread)


@kernel
def dismiss(board: Board, helpers: int) -> None:
    """Close the board, and wake the helpers so that they see it."""
    atomic_add(board, CLOSED, 1)
    for thread in range(1, helpers + 1):
        _post(board, thread)


@subroutine
def _work(board: Board, accumulator: Accumulator, thread: Any) -> None:
    """Take chunks until none is left.

    The job holds still while any thread has one of its chunks.
    """
    child = max(2 * thread, 1)  # The threads wake each other along a binary tree.
    while True:
        untaken = atomic_add(board, UNTAKEN, -1)
        if untaken <= 0:
            return
        if child <= min(2 * thread + 1, board[HELPERS]) and untaken > 1:
            _post(board, child)
            child += 1
        cut = CUTS + board[CHUNKS] - untaken
        chunk = Chunk(board[cut], board[cut + 1], thread, accumulator)
        is_wanted = chunk.first < chunk.stop and not atomic_read(board, FAILED)
        if is_wanted and (
            perform(board[ENTRY], board[ARGUMENTS], chunk) or _is_interrupted(board, thread)
        ):
            atomic_write(board, FAILED, 1)
        if atomic_add(board, UNFINISHED, -1) == 1:
            _post(board, np.int64(0))


@inline
def _is_interrupted(board: Board, thread: Any) -> bool:
    """Only the caller's thread can tell, and it asks now and then."""
    if thread:
        return False
    board[SINCE_SIGNALS] += board[WORK_EACH]
    if board[SINCE_SIGNALS] < SIGNAL_WORK:
        return False
    board[SINCE_SIGNALS] = 0
    return handle_signals()


@inline
def _post(board: Board, thread: Any) -> None:
    gate = GATES + LINE * thread
    if atomic_read(board, gate + POSTS) <= 0 and atomic_add(board, gate + POSTS, 1) < 0:
        release(board[gate + LOCK])


@inline
def _wait(board: Board, thread: Any) -> None:
    gate = GATES + LINE * thread
    for _ in range(board[gate + MOST_SPINS]):
        if atomic_read(board, gate + POSTS) > 0:
            break
        pause()
    if atomic_add(board, gate + POSTS, -1) <= 0:
        acquire(board[gate + LOCK])
