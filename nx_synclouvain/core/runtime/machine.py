"""What kernels need of the processor and of the system, and numba does not offer."""

from typing import Any

import numpy as np

from .chunks import Chunk
from .dtypes import Index
from .kernels import Shared, intrinsic


@intrinsic
def prefetch(array: np.ndarray, index: Any) -> None:
    """Start loading `array[index]` into the cache. An index out of range is harmless."""


@intrinsic
def pick(condition: Any, first: float, second: float) -> Any:
    """`first if condition else second`, with no branch that could be mispredicted."""


@intrinsic
def bits_of(value: float) -> Any:
    """As a signed integer. Floats above zero keep their order, and integers compare sooner."""


@intrinsic
def trailing_zeros(bits: np.uint64) -> Any:
    """The place of the lowest bit that is set."""


@intrinsic
def atomic_add(array: np.ndarray, index: Index, amount: Index) -> Any:
    """Add to `array[index]`, and return what it was."""


@intrinsic
def atomic_or(array: np.ndarray, index: Index, bits: Index) -> None:
    """Set these bits of `array[index]`."""


@intrinsic
def atomic_read(array: np.ndarray, index: Index) -> Any:
    """`array[index]`, with all that its writer wrote before."""


@intrinsic
def atomic_write(array: np.ndarray, index: Index, value: Index) -> None:
    """Set `array[index]`, after all earlier writes of this thread."""


@intrinsic
def atomic_replace(array: np.ndarray, index: Index, old: Index, new: Index) -> Any:
    """Set `array[index]` to `new` if it is still `old`, and tell whether it was."""


@intrinsic
def pause() -> None:
    """Tell the processor that this loop only waits."""


@intrinsic
def acquire(lock: int) -> None:
    """Sleep until a lock from `locks.py` is free, and take it."""


@intrinsic
def release(lock: int) -> None:
    """Free a lock, whichever thread took it."""


@intrinsic
def job_of(body: Shared, arguments: tuple[Any, ...]) -> Any:
    """The addresses of a shared kernel and its arguments, good until the calling kernel returns."""


@intrinsic
def perform(job: int, arguments: int, chunk: Chunk) -> Any:
    """Run one chunk of the job at these addresses, and tell whether it raised."""
