"""What kernels need of the processor and of the system, and numba does not offer.

`compiler/intrinsics.py` has the machine code of each. The bodies here do the same on one thread,
and run only when the kernels are interpreted.
"""

import ctypes
import threading
from typing import Any

import numpy as np

from ..dtypes import Index
from .chunks import Chunk
from .registry import Shared, intrinsic

_posted = threading.local()
_WAIT = 1


@intrinsic
def prefetch(array: np.ndarray, index: Any) -> None:
    """Start loading `array[index]` into the cache. An index out of range is harmless."""


@intrinsic
def pick(condition: Any, first: float, second: float) -> float:
    """Choose between two floats without a branch that could be mispredicted."""
    return first if condition else second


@intrinsic
def bits_of(value: float) -> Any:
    """Read a float as a signed integer. Floats above zero keep their order."""
    return np.float64(value).view(np.int64)


@intrinsic
def is_zero_at(array: np.ndarray, index: Index) -> bool:
    """Tell whether no bit of a float is set. Read as an integer, it gives the answer sooner."""
    return bool(bits_of(array[index]) == 0)


@intrinsic
def trailing_zeros(bits: np.uint64) -> int:
    """Return the place of the lowest bit that is set."""
    lowest = int(bits) & -int(bits)
    return lowest.bit_length() - 1


@intrinsic
def atomic_add(array: np.ndarray, index: Index, amount: Index) -> Any:
    """Add to `array[index]`, and return what it was."""
    before = array[index]
    array[index] += amount
    return before


@intrinsic
def atomic_or(array: np.ndarray, index: Index, bits: Index) -> None:
    """Set these bits of `array[index]`."""
    array[index] |= bits


@intrinsic
def atomic_read(array: np.ndarray, index: Index) -> Any:
    """Read `array[index]`. All that its writer wrote before is then visible too.

    It is sequentially consistent with `atomic_add`. So of two threads that each add to one word and
    then read the other, at least one sees what the other has added.
    """
    return array[index]


@intrinsic
def atomic_write(array: np.ndarray, index: Index, value: Index) -> None:
    """Set `array[index]`, after all earlier writes of this thread."""
    array[index] = value


@intrinsic
def atomic_replace(array: np.ndarray, index: Index, old: Index, new: Index) -> bool:
    """Set `array[index]` to `new` if it is still `old`, and tell whether it was."""
    if array[index] != old:
        return False
    array[index] = new
    return True


@intrinsic
def pause() -> None:
    """Tell the processor that this loop only waits."""


@intrinsic
def acquire(lock: int) -> None:
    """Sleep until one of CPython's locks is free, and take it."""
    ctypes.pythonapi.PyThread_acquire_lock(ctypes.c_void_p(int(lock)), _WAIT)


@intrinsic
def release(lock: int) -> None:
    """Free a lock, whichever thread took it."""
    ctypes.pythonapi.PyThread_release_lock(ctypes.c_void_p(int(lock)))


@intrinsic
def handle_signals() -> bool:
    """Let Python run its handlers of signals, and tell whether one raised, as on Ctrl-C."""
    return False


@intrinsic
def job_of(body: Shared, arguments: tuple[Any, ...]) -> tuple[int, int]:
    """Return the addresses of a shared kernel and of its arguments.

    They are valid until the calling kernel returns. Python needs no addresses, since jobs never
    nest and it can remember the latest.
    """
    _posted.body = body.python_body()
    _posted.arguments = arguments
    return 0, 0


@intrinsic
def perform(job: int, arguments: int, chunk: Chunk) -> bool:
    """Run one chunk of the job at these addresses, and tell whether it raised."""
    _posted.body(chunk, *_posted.arguments)
    return False
