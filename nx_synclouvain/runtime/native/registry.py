"""The list of the functions that are compiled, with the role of each."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar, get_args

from .object_file import PACKAGE, read_sources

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
    """Import every module that has marked functions, and return those in the order of their names.

    The build has only NumPy, so such a module must import no other library at its top.
    """
    marks = tuple(f"@{mark}".encode() for mark in (*get_args(Role), "step", "dispatched"))
    for path, source in read_sources().items():
        if any(line.rstrip() in marks for line in source.splitlines()):
            import_module(".".join(Path(path).relative_to(PACKAGE.parent).with_suffix("").parts))
    return {function: ROLES[function] for function in sorted(ROLES, key=full_name)}


def leader_among(roles: dict[Callable[..., Any], Role]) -> Callable[..., Any]:
    (function,) = (function for function, role in roles.items() if role == "leader")
    return function
