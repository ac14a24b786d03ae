"""Read users' numbers as floats, and name the culprit when that fails."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..core.runtime.dtypes import Floats
from .errors import NotANumberError, plain

Describe = Callable[[int], str]  # from a place in the input to, say, "edge (2, 3)"


def read_weights(values: np.ndarray | list[Any], describe: Describe) -> tuple[Floats, str | None]:
    """The edge weights as floats, and a description of the first negative one."""
    weights = as_floats(values, describe)
    if weights.min(initial=0) >= 0:
        return weights, None
    place = int((weights < 0).argmax())
    return weights, f"{describe(place)} has the negative weight {plain(values[place])!r}"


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


def _convert(values: np.ndarray | list[Any]) -> Floats | None:
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        with np.errstate(over="ignore"):
            return values.astype(np.float64, copy=False)
    if not (_adds_up(values) or all(map(_is_real, set(map(type, values))))):
        return None  # NumPy would parse "2" and None
    try:
        return np.fromiter(values, np.float64, len(values))
    except (TypeError, ValueError, OverflowError):
        return None


def _adds_up(values: np.ndarray | list[Any]) -> bool:
    """Whether they are Python's real numbers, told five times as fast as from their types."""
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
    floats = _convert([value])
    return floats is not None and math.isfinite(floats[0])


def spelt_alike(wanted: Any, names: Iterable[Any]) -> str | None:
    """The name that is `wanted` but for letter case, padding or a plural, as Gephi's "Weight"."""
    stem = str(wanted).strip().lower().removesuffix("s")
    texts = (name for name in names if isinstance(name, str))
    return min(
        (name for name in texts if name.strip().lower().removesuffix("s") == stem), default=None
    )
