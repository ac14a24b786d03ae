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

from ..native.chunks import Accumulator
from ..native.interpreter import IS_INTERPRETED
from ..native.loader import entry_points
from ..native.registry import Shared
from .cores import usable_cores
from .locks import free_lock, held_lock
from .team import (
    CHUNK_WORK,
    GATES,
    HELPER_WORK,
    LINE,
    LOCK,
    MOST_SPINS,
    SIGNAL_WORK,
    SPINS,
    Team,
    chunks_for,
    dismiss,
    serve,
)

START_WORK = 25_000  # Starting the n-th helper repays the caller's time from n² times this.
START_SECONDS = 0.2  # The caller waits so long for a new helper.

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
    """These are the caller and up to `count - 1` helpers, each with room for `n` communities."""

    def __init__(self, count: int, n: int) -> None:
        self.count = 1 if IS_INTERPRETED else count
        self.workspaces: dict[Any, Any] = {}  # These last as long as the threads do.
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

    def run(self, job: Shared, items: int, work: int, arguments: tuple[Any, ...]) -> None:
        """Run `job` on chunks of `range(items)`."""
        if not items:
            return
        board, accumulator, helpers = self.team(work)
        chunks = chunks_for(items, work, CHUNK_WORK if helpers else SIGNAL_WORK)
        entry_points()[job.name](board, accumulator, items, chunks, helpers, work, *arguments)

    def team(self, work: int) -> Team:
        """Return what a kernel needs to share out about this much work by itself."""
        if self.count == 1 or work < HELPER_WORK:
            return self._alone
        return Team(self._board, self._accumulator, helpers=self._recruit(work))

    def _recruit(self, work: int) -> int:
        """Start the helpers that this much work repays, and return how many to wake."""
        wanted = min(self.count - 1, work // HELPER_WORK)
        affordable = math.isqrt(work // START_WORK) if work >= 4 * START_WORK else 0
        while len(self._helpers) < min(wanted, affordable):
            if not self._helpers:
                entry_points()  # No helper must be the one to load the kernels, or to fail at that.
                self._add_gate()
            self._add_gate()
            arguments = (get_native_id(), len(self._helpers) + 1)
            helper = _Helper(self._help, arguments)
            self._helpers.append(helper)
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
        self._board[gate + MOST_SPINS] = SPINS if len(self._locks) < self._cores else 0
        self._locks.append(held_lock())
        self._board[gate + LOCK] = self._locks[-1]

    @cached_property
    def _cores(self) -> int:
        return usable_cores()

    def _keep_helpers_off_this_core(self) -> None:
        """In a virtual machine, Linux tends to wake a helper on the waker's own core.

        The balancer takes some ten milliseconds to part them: a whole search, on many graphs.
        """
        if _sched_getcpu is None:
            return
        core = _sched_getcpu()
        if core == self._avoided_core:
            return
        self._avoided_core = core
        with suppress(OSError):
            others = os.sched_getaffinity(0) - {core}
            if others:
                for native_id in {helper.native_id for helper in self._helpers}:
                    if native_id and native_id != get_native_id():
                        os.sched_setaffinity(native_id, others)

    def _help(self, caller: int, thread: int) -> None:
        if get_native_id() == caller:  # Under gevent a thread is a coroutine, and would block.
            return
        if sys.platform == "linux":  # A woken helper then waits for a free core.
            with suppress(OSError):
                if os.sched_getscheduler(0) == os.SCHED_OTHER:
                    os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
        with suppress(MemoryError):  # The others then do the work.
            serve(self._board, Accumulator.allocate(self._n), thread)
