"""Read users' numbers as floats, and name the culprit when that fails."""

import math
import struct
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from ..model.labels import plain
from ..runtime.dtypes import Floats
from .building import Describe
from .errors import NotANumberError

PACKED_AT_ONCE = 4096


def as_floats(values: np.ndarray | list[Any], describe: Describe) -> Floats:
    """Return finite floats. The result may be the input itself, so it must not be changed."""
    floats = to_floats(values)
    if floats is not None and np.isfinite(floats).all():
        return floats
    if floats is None:
        # One bad cell makes text of a file's whole column, so the first text may be innocent.
        unreadable = (k for k, value in enumerate(values) if parsed(value) is None)
        not_real = (k for k, value in enumerate(values) if not _is_finite_number(value))
        place = next(chain(unreadable, not_real))
    else:
        place = int(np.isfinite(floats).argmin())
    value = plain(values[place])
    problem = f"{describe(place)} has the weight {value!r}"
    if isinstance(value, str | bytes):
        advice = f"convert it first, as with float({value!r})"
        if parsed(value) is None:
            advice = "correct it, or give read_csv the file's decimal=, thousands= or na_values="
        raise NotANumberError(f"{problem}, which is text; {advice}")
    raise NotANumberError(f"{problem}; give it a finite real number, or remove it")


def parsed(value: Any) -> float | None:
    with suppress(TypeError, ValueError, OverflowError):
        return float(value)
    return None


def to_floats(values: np.ndarray | list[Any]) -> Floats | None:
    """Return None unless all are real numbers."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        with np.errstate(over="ignore"):
            return values.astype(np.float64, copy=False)
    if not (_adds_up(values) or all(map(_is_real, set(map(type, values))))):
        return None  # NumPy would parse "2" and None.
    try:
        return _packed(values)
    except (TypeError, ValueError, OverflowError, struct.error):
        return None


def _packed(values: np.ndarray | list[Any]) -> Floats:
    """This takes half as long as `np.fromiter`."""
    floats = np.empty(len(values))
    for first in range(0, len(values), PACKED_AT_ONCE):
        some = values[first : first + PACKED_AT_ONCE]
        struct.pack_into(f"{len(some)}d", floats.data, first * floats.itemsize, *some)
    return floats


def _adds_up(values: np.ndarray | list[Any]) -> bool:
    """Tell whether they are Python's real numbers, five times as fast as their types would."""
    try:
        return (
            len(values) > 0
            and type(values[0]) in (int, float)
            and type(sum(values)) in (int, float)
        )
    except (TypeError, ValueError, ArithmeticError, RuntimeWarning):
        return False


def _is_real(kind: type) -> bool:
    impostors = (str, bytes, np.complexfloating, np.datetime64, np.timedelta64)
    return hasattr(kind, "__float__") and not issubclass(kind, impostors)


def _is_finite_number(value: Any) -> bool:
    floats = to_floats([value])
    return floats is not None and math.isfinite(floats[0])
