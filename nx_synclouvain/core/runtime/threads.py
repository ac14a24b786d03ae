"""A pool of threads that lives for one call, so that forks and concurrent calls share nothing."""

import ctypes
import math
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from threading import Event, Thread, get_native_id
from typing import Any, Self

import numpy as np

from .chunks import Accumulator
from .cores import usable_cores
from .kernels import Shared
from .loader import entry_points
from .locks import free_lock, held_lock
from .team import (
    CHUNK_WORK,
    CUTS,
    GATES,
    HELPER_WORK,
    LINE,
    LOCK,
    MOST_CHUNKS,
    PATIENCE,
    SLICE_WORK,
    SPINS,
    Team,
    dismiss,
    serve,
)

START_WORK = 25_000  # times n², what repays starting the n-th; a start costs the caller time
START_SECONDS = 0.2  # to wait for a new helper

_sched_getcpu = (
    getattr(ctypes.PyDLL(None), "sched_getcpu", None) if sys.platform == "linux" else None
)


class _TimedEvent(Event):
    def wait(self, timeout: float | None = None) -> bool:
        return super().wait(START_SECONDS if timeout is None else timeout)


class _Helper(Thread):
    """`Thread.start` waits for the thread's first sign of life, and without memory none comes."""

    def __init__(self, target: Callable[..., None], arguments: tuple[int, int]) -> None:
        super().__init__(target=target, args=arguments, name="nx-synclouvain", daemon=True)
        self._started = _TimedEvent()


class Threads:
    """The calling thread and up to `count - 1` helpers, each with room for `n` communities."""

    def __init__(self, count: int, n: int) -> None:
        self.count = count
        self._n = n
        self._accumulator = Accumulator.allocate(n)
        self._board = np.zeros(GATES + LINE * count, np.int64)
        self._alone = Team(self._board, self._accumulator, helpers=0)
        self._helpers: list[Thread] = []
        self._locks: list[int] = []
        self._avoided_core: int | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._helpers:
            dismiss(self._board, len(self._helpers))
        for helper in self._helpers:
            if helper.is_alive():  # One that begins later finds the board closed, and uses no lock.
                helper.join()
        while self._locks:
            free_lock(self._locks.pop())

    def run(
        self,
        job: Shared,
        items: int,
        work: int,
        arguments: tuple[Any, ...],
        ends: np.ndarray | None = None,
        chunk_work: int = CHUNK_WORK,
    ) -> None:
        """Run `job` on chunks of `range(items)`. `ends` sums the items' costs, if those differ."""
        if not items:
            return
        if work < HELPER_WORK:  # nearly every job of a small graph, so by the shortest way
            entry_points()[job.name](self._board, self._accumulator, items, 1, 0, *arguments)
            return
        helpers = self._recruit(work) if self.count > 1 else 0
        slices = 1 + work // SLICE_WORK
        chunks = min(1 + work // slices // chunk_work, items, MOST_CHUNKS) if helpers else 1
        if slices == 1 and (ends is None or chunks == 1):
            self._launch(job, items, chunks, helpers, arguments)
            return
        total, steps = items if ends is None else int(ends[-1]), chunks * slices
        cuts = np.arange(steps + 1) * total // steps
        if ends is not None:
            cuts = ends.searchsorted(cuts.astype(ends.dtype), "right")
            cuts[0], cuts[-1] = 0, items
        for first in range(0, steps, chunks):
            self._board[CUTS : CUTS + chunks + 1] = cuts[first : first + chunks + 1]
            self._launch(job, 0, chunks, helpers, arguments)

    def team(self, work: int) -> Team:
        """For a kernel that shares out about this much work by itself."""
        if self.count == 1 or work < HELPER_WORK:
            return self._alone
        return self._alone._replace(helpers=self._recruit(work))

    def _launch(self, job: Shared, items: int, chunks: int, helpers: int, arguments: Any) -> None:
        entry_points()[job.name](self._board, self._accumulator, items, chunks, helpers, *arguments)

    def _recruit(self, work: int) -> int:
        """Start the helpers that this much work repays, and return how many to wake."""
        wanted = min(self.count - 1, work // HELPER_WORK)
        affordable = math.isqrt(work // START_WORK) if work >= 4 * START_WORK else 0
        while len(self._helpers) < min(wanted, affordable):
            if not self._helpers:
                entry_points()  # so that no helper is the one to load them, or to fail at that
                self._add_gate()
            self._add_gate()
            arguments = (get_native_id(), len(self._helpers) + 1)
            self._helpers.append(helper := _Helper(self._help, arguments))
            with suppress(RuntimeError):
                helper.start()
            if not helper.is_alive():  # The system has room for no more.
                self.count = len(self._helpers)
                break
            self._avoided_core = None
        if self._helpers:
            self._keep_helpers_off_this_core()
        return min(wanted, len(self._helpers))

    def _add_gate(self) -> None:
        gate = GATES + LINE * len(self._locks)
        # A thread without a core of its own must not spin, or it holds up one that has work.
        self._board[gate + PATIENCE] = SPINS if len(self._locks) < self._cores else 0
        self._locks.append(held_lock())
        self._board[gate + LOCK] = self._locks[-1]

    @cached_property
    def _cores(self) -> int:
        return usable_cores()

    def _keep_helpers_off_this_core(self) -> None:
        """In a virtual machine, Linux tends to wake a helper on the waker's own core.

        The balancer takes some ten milliseconds to part them: a whole search, on many graphs.
        """
        if _sched_getcpu is None or (core := _sched_getcpu()) == self._avoided_core:
            return
        self._avoided_core = core
        with suppress(OSError):
            if others := os.sched_getaffinity(0) - {core}:
                for native_id in {helper.native_id for helper in self._helpers}:
                    if native_id and native_id != get_native_id():
                        os.sched_setaffinity(native_id, others)

    def _help(self, caller: int, thread: int) -> None:
        if get_native_id() == caller:  # under gevent a thread is a coroutine, and would block it
            return
        if sys.platform == "linux":  # when woken, wait for a free core and do not seize a busy one
            with suppress(OSError):
                if os.sched_getscheduler(0) == os.SCHED_OTHER:
                    os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
        with suppress(MemoryError):  # the others do the work
            serve(self._board, Accumulator.allocate(self._n), thread)
