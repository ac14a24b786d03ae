"""The decorators that mark Python functions for compiling. None of them compiles anything.

All marked functions go into one object, and a kernel's annotations are its only signature.

Two habits keep a kernel fast:

- In a loop over a row, choose between floats with `pick`. On x86 without AVX-512, `a if c else b`
  and `weight * flag` both become branches, which can make the loop five times slower. Choices
  between integers stay choices, since the build turns off the pass that makes branches of them.
- Test for a rare case, such as layers, outside the loop over nodes, and pass the answer down as a
  constant. The mere presence of the other case costs registers.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from .loader import entry_points
from .registry import ROLES, Function, Shared, full_name


def kernel(function: Function) -> Function:
    """Mark a function that Python calls. It checks its arguments' types and releases the GIL."""
    ROLES[function] = "kernel"
    name = full_name(function)
    returned = function.__annotations__["return"]

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return entry_points()[name](*arguments)

    @wraps(function)
    def call_and_name_fields(*arguments: Any) -> Any:
        return returned._make(entry_points()[name](*arguments))

    return cast(Function, call_and_name_fields if hasattr(returned, "_fields") else call)


def step(function: Function) -> Function:
    """Mark a kernel whose first parameter is a `Reader`.

    Given Dask's stand-in for that, it runs as plain Python. So it leaves its long loops, and the
    sharing of work, to the kernels that it calls.
    """
    compiled = kernel(function)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return (compiled if isinstance(arguments[0], tuple) else function)(*arguments)

    return cast(Function, call)


def dispatched(function: Function) -> Function:
    """Mark a way in which steps read edges. Dask's stand-in has a method of the same name."""
    ROLES[function] = "inline"

    @wraps(function)
    def call(reader: Any, *arguments: Any) -> Any:
        if isinstance(reader, tuple):  # The kernels are being interpreted.
            return function(reader, *arguments)
        return getattr(reader, function.__name__)(*arguments)

    return cast(Function, call)


def shared(body: Callable[..., None]) -> Shared:
    """Mark a function whose items the threads share. Its first parameter is a `Chunk`."""
    ROLES[body] = "shared"
    return Shared(full_name(body))


def inline(function: Function) -> Function:
    """Mark a small function that only kernels call."""
    ROLES[function] = "inline"
    return function


def subroutine(function: Function) -> Function:
    """Mark a larger function that only kernels call."""
    ROLES[function] = "subroutine"
    return function


def leader(function: Function) -> Function:
    """Mark the one subroutine to which the entry point of every shared kernel hands its job."""
    ROLES[function] = "leader"
    return function
