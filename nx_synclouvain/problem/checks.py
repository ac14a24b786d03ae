"""The checks of single arguments. Most return the value in the form that the package uses."""

import math
import random
import sys
from collections.abc import Collection
from numbers import Complex, Integral, Number, Real
from typing import Any

import numpy as np

from ..core.multilevel.presets import PRESETS
from ..objectives.base import Objective
from ..objectives.named import OBJECTIVES
from ..runtime.threads.cores import usable_cores

MOST_THREADS = 256  # Each has a workspace as long as the node list.


class RuleError(Exception):
    """A check raises this with the rule that was broken. The caller adds the option's name."""


def as_objective(value: Any) -> Objective:
    name = value.lower() if isinstance(value, str) else value
    return OBJECTIVES[_one_of(OBJECTIVES, name)]


def as_preset(value: Any) -> str:
    return _one_of(PRESETS, value)


def _one_of(names: Collection[str], value: Any) -> str:
    if not isinstance(value, str) or value not in names:
        raise RuleError("must be one of " + ", ".join(map(repr, names)))
    return value


def as_resolution(value: Any) -> float:
    if not 0 <= real_or_nan(value) < math.inf:
        raise RuleError("must be a finite number, 0 or more, or 'auto'")
    return float(value)


def as_probability(value: Any) -> float:
    if not 0 < real_or_nan(value) <= 1:
        raise RuleError("must be a probability in (0, 1]")
    return float(value)


def as_threshold(value: Any) -> float:
    if math.isnan(real_or_nan(value)):
        raise RuleError("must be a number")
    return float(value)


def as_max_level(value: Any) -> int | None:
    if value is None:
        return None
    if not _is_count(value):
        # These are NetworkX's words.
        raise RuleError("argument must be a positive integer or None")
    return min(int(value), sys.maxsize)


def as_count_or_none(value: Any) -> int | None:
    if value is None:
        return None
    if not _is_count(value):
        raise RuleError("must be a positive integer or None")
    return int(value)


def as_thread_count(value: Any) -> int:
    """As in joblib, -1 is every core and -2 is all but one."""
    if value is None:
        value = -1
    if isinstance(value, Integral) and value < 0:
        value = max(usable_cores() + 1 + int(value), 1)
    if not _is_count(value):
        raise RuleError(
            "must be a positive integer, None or -1 for every core, or -2 for all but one"
        )
    return min(int(value), MOST_THREADS)


def as_generator(seed: Any) -> Any:
    """Return the generator that NetworkX would make of `seed`, so that all routes agree."""
    if seed is None:
        return random
    if isinstance(seed, Integral):
        return random.Random(int(seed))
    if isinstance(seed, np.random.Generator | np.random.RandomState) or seed is np.random:
        from networkx.utils import create_py_random_state

        return create_py_random_state(seed)
    if not callable(getattr(seed, "random", None)):
        raise RuleError("must be None, an integer, or a Python or NumPy random generator")
    return seed


def as_per_node(value: Any) -> Any:
    """`inputs/per_node.py` checks such a value, once the nodes are known."""
    return value


def check_count_argument(name: str, value: Any) -> int:
    if not _is_count(value):
        raise ValueError(f"{name} must be a positive integer, not {value!r}")
    return int(value)


def check_stack(stack: Any, name: str) -> None:
    """An array of matrices must have them on its first axis. In a cube only symmetry shows that."""
    if not isinstance(stack, np.ndarray) or stack.ndim != 3:
        return
    first, middle, last = stack.shape
    if first == middle == last and stack.dtype.kind in "biuf":
        is_last = np.allclose(stack, stack.swapaxes(0, 1)) and not np.allclose(stack, stack.mT)
    else:
        is_last = first == middle != last
    if is_last:
        raise ValueError(
            f"the {name} must be on the first axis, but in this array of shape {stack.shape} they "
            f"are on the last; pass np.moveaxis({name}, -1, 0)"
        )


def real_or_nan(value: Any) -> float:
    """Anything that is not a real number becomes NaN, which fails every comparison."""
    # A Decimal is a Number, but is neither Real nor Complex.
    is_real = isinstance(value, float | int | Real)
    if not is_real and (isinstance(value, Complex) or not isinstance(value, Number)):
        return math.nan
    try:
        return float(value)
    except (OverflowError, TypeError, ValueError):
        return math.nan


def _is_count(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) > 0
