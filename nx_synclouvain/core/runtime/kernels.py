"""The decorators that mark Python functions for compiling. None of them compiles anything.

All marked functions go into one object, and a kernel's annotations are its only signature.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, Literal, NamedTuple, TypeVar, cast

from .loader import entry_points

Function = TypeVar("Function", bound=Callable[..., Any])
Role = Literal["kernel", "shared", "inline", "subroutine", "intrinsic"]

ROLES: dict[Callable[..., Any], Role] = {}


class Shared(NamedTuple):
    """A kernel that threads share: `body(chunk, *arguments)`. Run it with `Threads.run`."""

    name: str  # of its entry point


def full_name(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__name__}"


def kernel(function: Function) -> Function:
    """A function that Python calls. It checks the types of its arguments and releases the GIL."""
    ROLES[function], name = "kernel", full_name(function)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return entry_points()[name](*arguments)

    return cast(Function, call)


def shared(body: Callable[..., None]) -> Shared:
    ROLES[body] = "shared"
    return Shared(full_name(body))


def inline(function: Function) -> Function:
    """A small function that only kernels call."""
    ROLES[function] = "inline"
    return function


def subroutine(function: Function) -> Function:
    """A larger function that only kernels call."""
    ROLES[function] = "subroutine"
    return function


def intrinsic(declaration: Function) -> Function:
    """An instruction that only kernels use. Its namesake in `compiler/intrinsics.py` emits it."""
    ROLES[declaration] = "intrinsic"
    return declaration
