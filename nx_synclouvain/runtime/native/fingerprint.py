"""A digest of all that decides the kernels' machine code, and of no comment or plain Python."""

import ast
from inspect import getsource
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, get_args, get_origin

from .object_file import digest, this_target
from .registry import full_name, marked_functions
from .target import target_machine

COMPILER = Path(__file__).with_name("compiler")


def fingerprint(check_bounds: bool) -> str:
    sources = [path.read_text("utf-8") for path in sorted(COMPILER.glob("*.py"))]
    sources.append(getsource(target_machine))
    parts = [ast.dump(ast.parse(source)) for source in sources]
    for function, role in marked_functions().items():
        if role != "intrinsic":  # Its machine code comes from the compiler, and not from its body.
            parts.append(f"{role} {_describe_function(function)}")
    return digest(repr([this_target(), check_bounds, parts]).encode())


def _describe_function(function: Any) -> list[Any]:
    """List its code, its signature, and the values of the globals that it reads."""
    code = function.__code__
    known = function.__globals__
    constants = [value for value in code.co_consts if value != function.__doc__]
    read = [known[name] for name in code.co_names if name in known]
    parts = [*constants, *read, *function.__annotations__.items(), function.__defaults__]
    return [full_name(function), code.co_code, code.co_names, *map(_describe, parts)]


def _describe(value: Any) -> Any:
    """Describe a value without addresses and paths, which differ from one process to the next."""
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, _describe(value.co_consts)]
    if origin := get_origin(value):  # Its repr names private modules, which NumPy renames.
        return [origin.__name__, _describe(get_args(value))]
    if isinstance(value, type) and hasattr(value, "_fields"):
        return _describe(tuple(value.__annotations__.items()))
    if isinstance(value, tuple):
        return [*map(_describe, value)]
    return full_name(value) if hasattr(value, "__code__") else repr(value)
