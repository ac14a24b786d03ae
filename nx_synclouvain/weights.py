"""Read users' numbers as floats, and name the culprit when that fails. Private."""

import math
from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any

import numpy as np

from .core.arrays import Floats

Describe = Callable[[int], str]  # from a place in the input to, say, "edge (2, 3)"


class NotANumberError(TypeError, ValueError):
    """NetworkX raises the first kind for such a weight, and NumPy the second."""


class UnknownNameError(KeyError, ValueError):
    """igraph and pandas raise the first kind for a missing attribute or column."""

    __str__ = ValueError.__str__  # without KeyError's quotes


def as_column(values: Any, name: str) -> np.ndarray | list[Any]:
    """A 1-D array if the input has a dtype, and otherwise a list of its untouched elements."""
    if isinstance(values, np.ma.MaskedArray):
        return as_column(values.tolist(), name)  # masked entries become None
    if hasattr(values, "__array__"):
        array = np.asarray(values)
        if array.ndim != 1:
            raise ValueError(f"{name} must be one-dimensional, but has shape {array.shape}")
        return array
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise NotANumberError(f"{name} must be a sequence or an array, not {type(values).__name__}")
    return values if type(values) is list else list(values)


def check_length(column: np.ndarray | list[Any], name: str, expected: int, of: str) -> None:
    if len(column) != expected:
        raise ValueError(
            f"{name} must have one entry for each of the {expected} {of}, but has {len(column)}"
        )


def as_floats(values: np.ndarray | list[Any], describe: Describe) -> Floats:
    """Finite floats. The result may be the input itself, so it must not be changed."""
    floats = _convert(values)
    if floats is not None and np.isfinite(floats).all():
        return floats
    if floats is None:
        place = next(k for k, value in enumerate(values) if not _is_finite_number(value))
    else:
        place = int(np.isfinite(floats).argmin())
    value = plain(values[place])
    problem = f"{describe(place)} has the weight {value!r}"
    if isinstance(value, str | bytes):
        raise NotANumberError(
            f"{problem}, which is text; convert it first, as with float({value!r})"
        )
    raise NotANumberError(f"{problem}; give it a finite real number, or remove it")


def plain(value: Any) -> Any:
    """A NumPy scalar as its Python equal, for messages."""
    return value.item() if isinstance(value, np.number | np.character | np.bool_) else value


def _convert(values: np.ndarray | list[Any]) -> Floats | None:
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        with np.errstate(over="ignore"):
            return values.astype(np.float64, copy=False)
    if not all(map(_is_real, set(map(type, values)))):  # NumPy would parse "2" and None
        return None
    try:
        return np.fromiter(values, np.float64, len(values))
    except (TypeError, ValueError, OverflowError):
        return None


def _is_real(kind: type) -> bool:
    impostors = (str, bytes, np.complexfloating, np.datetime64, np.timedelta64)
    return hasattr(kind, "__float__") and not issubclass(kind, impostors)


def _is_finite_number(value: Any) -> bool:
    floats = _convert([value])
    return floats is not None and math.isfinite(floats[0])
