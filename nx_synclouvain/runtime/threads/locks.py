"""CPython's own locks: they are portable, need no GIL, and may be released by any thread."""

import ctypes

_new_lock = ctypes.PYFUNCTYPE(ctypes.c_ssize_t)(("PyThread_allocate_lock", ctypes.pythonapi))
_take_lock = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_ssize_t, ctypes.c_int)(
    ("PyThread_acquire_lock", ctypes.pythonapi)
)
free_lock = ctypes.PYFUNCTYPE(None, ctypes.c_ssize_t)(("PyThread_free_lock", ctypes.pythonapi))


def held_lock() -> int:
    """Return the address of a new lock, on which the next `acquire` sleeps."""
    lock = _new_lock()
    if not lock:
        raise MemoryError("no memory is left for a lock")
    _take_lock(lock, 1)
    return lock
