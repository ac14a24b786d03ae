"""The list of the functions that are compiled, with the role of each."""

import pkgutil
from collections.abc import Callable
from importlib import import_module
from typing import Any, Literal, NamedTuple, TypeVar

from .object_file import CORE

Function = TypeVar("Function", bound=Callable[..., Any])
Role = Literal["kernel", "shared", "inline", "subroutine", "leader", "intrinsic"]

ROLES: dict[Callable[..., Any], Role] = {}


class Shared(NamedTuple):
    """This names a kernel that threads share. Run it with `Threads.run`."""

    name: str

    def python_body(self) -> Callable[..., None]:
        return next(function for function in ROLES if full_name(function) == self.name)


def full_name(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__name__}"


def intrinsic(function: Function) -> Function:
    """Mark an instruction. Its namesake in `compiler/intrinsics.py` emits the machine code."""
    ROLES[function] = "intrinsic"
    return function


def marked_functions() -> dict[Callable[..., Any], Role]:
    """Import the whole core, and return its marked functions in the order of their names."""
    core = __name__.removesuffix(".runtime.native.registry")
    for module in pkgutil.walk_packages([str(CORE)], f"{core}."):
        if ".compiler." not in module.name:  # The compiler would import numba.
            import_module(module.name)
    return {function: ROLES[function] for function in sorted(ROLES, key=full_name)}


def leader_among(roles: dict[Callable[..., Any], Role]) -> Callable[..., Any]:
    (function,) = (function for function, role in roles.items() if role == "leader")
    return function
