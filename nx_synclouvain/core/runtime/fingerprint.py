"""A digest of all that decides the kernels' machine code, and of no comment or plain Python."""

import ast
import pkgutil
from collections.abc import Callable
from importlib import import_module
from inspect import getsource
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from .kernels import ROLES, Role, full_name
from .loader import target_machine
from .object_file import CORE, digest, this_target

COMPILER = Path(__file__).with_name("compiler")


def marked_functions() -> dict[Callable[..., Any], Role]:
    """Of the whole core, in the order of their names."""
    core = __name__.rsplit(".", 2)[0]
    for module in pkgutil.walk_packages([str(CORE)], f"{core}."):
        if ".compiler." not in module.name:  # which would import numba
            import_module(module.name)
    return {function: ROLES[function] for function in sorted(ROLES, key=full_name)}


def fingerprint(check_bounds: bool) -> str:
    compiler = [path.read_text("utf-8") for path in sorted(COMPILER.glob("*.py"))]
    parts = [ast.dump(ast.parse(source)) for source in [*compiler, getsource(target_machine)]]
    parts += [
        f"{role} {_describe_function(function)}" for function, role in marked_functions().items()
    ]
    return digest(repr([this_target(), check_bounds, parts]).encode())


def _describe_function(function: Any) -> list[Any]:
    """Its code and signature, and the values of the globals that it reads."""
    code, known = function.__code__, function.__globals__
    constants = [value for value in code.co_consts if value != function.__doc__]
    read = [known[name] for name in code.co_names if name in known]
    parts = [*constants, *read, *function.__annotations__.items(), function.__defaults__]
    return [full_name(function), code.co_code, code.co_names, *map(_describe, parts)]


def _describe(value: Any) -> Any:
    """Without addresses and paths, which differ from one process to the next."""
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, _describe(value.co_consts)]
    if isinstance(value, type) and hasattr(value, "_fields"):
        return _describe(tuple(value.__annotations__.items()))
    if isinstance(value, tuple):
        return [*map(_describe, value)]
    return full_name(value) if hasattr(value, "__code__") else repr(value)
