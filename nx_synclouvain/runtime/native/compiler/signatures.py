"""A kernel's types, from its annotations."""

from collections.abc import Callable
from typing import Annotated, Any, get_args, get_origin

import numba
import numpy as np
from numba.core import types


def parameters_of(function: Callable[..., Any]) -> dict[str, Any]:
    return {name: hint for name, hint in function.__annotations__.items() if name != "return"}


def shape_of(hint: Any) -> tuple[int | None, ...]:
    return get_args(hint)[1] if get_origin(hint) is Annotated else (None,)


def dtype_of(hint: Any) -> np.dtype | None:
    """Return None unless the annotation is that of an array."""
    array = get_args(hint)[0] if get_origin(hint) is Annotated else hint
    parts = get_args(array)
    if not parts:
        return None
    # From NumPy 2.5, `NDArray[scalar]` keeps its own name and argument.
    return np.dtype((get_args(parts[-1]) or parts)[0])


def type_of(hint: Any) -> Any:
    dtype = dtype_of(hint)
    if dtype is not None:
        return types.Array(numba.from_dtype(dtype), len(shape_of(hint)), "C")
    if hasattr(hint, "_fields"):
        return types.BaseTuple.from_types([*map(type_of, hint.__annotations__.values())], hint)
    return numba.typeof(hint(0))
