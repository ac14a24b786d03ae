"""Load the compiled kernels into this process. That takes llvmlite, but no numba and no linker."""

import ctypes
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from threading import Lock
from typing import Any

import numpy as np

from .interpreter import IS_INTERPRETED, python_entry_points
from .object_file import SHIPPED, ObjectFile, UnfitError, digest_of_sources
from .target import target_machine

_loaded: dict[str, Callable[..., Any]] = {}
_lock = Lock()

_new_function = ctypes.PYFUNCTYPE(
    ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p
)(("PyCFunction_NewEx", ctypes.pythonapi))


def entry_points() -> dict[str, Callable[..., Any]]:
    """Return each kernel as a built-in function, by its full name."""
    if not _loaded:
        with _lock:
            if not _loaded:
                _loaded.update(python_entry_points() if IS_INTERPRETED else _link(_find_object()))
    return _loaded


def _find_object() -> ObjectFile:
    is_asked = os.environ.get("NUMBA_BOUNDSCHECK", "").strip() not in ("", "0")
    check_bounds = is_asked and find_spec("numba") is not None  # The setting is numba's own.
    with suppress(OSError, UnfitError):
        shipped = ObjectFile.from_bytes(SHIPPED.read_bytes())
        if not check_bounds and shipped.sources == digest_of_sources():
            return shipped
    from .cache import stored_or_compiled

    return stored_or_compiled(check_bounds)


def _link(found: ObjectFile) -> dict[str, Callable[..., Any]]:
    import llvmlite.binding as llvm

    llvm.check_jit_execution()  # Where a policy forbids it, this raises in place of a crash.
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    for name in found.imports.split():
        llvm.add_symbol(name, _address_of(name))
    engine.add_object_file(llvm.ObjectFileRef.from_data(found.code))
    engine.finalize_object()
    needs = (np.ndarray, TypeError, IndexError)
    functions = {
        name: _new_function(engine.get_global_value_address(name), needs, None)
        for name in found.exports.split()
    }
    engine.detach()  # The code must outlive every thread.
    return functions


def _address_of(name: str) -> int | None:
    """Find a function of CPython or of the system. Only Windows keeps those in two libraries."""
    is_elsewhere = sys.platform == "win32" and not name.startswith("Py")
    library = ctypes.CDLL("ntdll") if is_elsewhere else ctypes.pythonapi
    return ctypes.cast(library[name], ctypes.c_void_p).value


def _renew_lock() -> None:
    """Replace the lock after a fork, since the child lacks the thread that may hold it."""
    global _lock
    _lock = Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)
