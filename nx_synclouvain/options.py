"""Check a search's options, once, before any work is done. Private."""

import math
import random
import sys
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from .core.presets import CPM_PRESETS, PRESETS, Preset
from .core.threads import usable_cores

OBJECTIVES = ("modularity", "cpm")
MOST_THREADS = 256  # each has a workspace as long as the node list


@dataclass(frozen=True)
class Options:
    objective: str
    resolution: float
    preset: Preset
    p: float
    threshold: float
    max_level: int | None
    threads: int
    progress: bool
    seed: int


def check_options(
    *,
    objective: str = "modularity",
    resolution: float = 1.0,
    preset: str = "balanced",
    p: float = 0.8,
    threshold: float = 1e-7,
    max_level: int | None = None,
    seed: Any = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Options:
    if not isinstance(preset, str) or preset not in PRESETS:
        raise _refusal("preset", "one of " + ", ".join(map(repr, PRESETS)), preset)
    if not 0 <= _number(resolution) < math.inf:
        raise _refusal("resolution", "a finite number, 0 or more", resolution)
    if not 0 < _number(p) <= 1:
        raise _refusal("p", "a probability in (0, 1]", p)
    if math.isnan(_number(threshold)):
        raise _refusal("threshold", "a number", threshold)
    if max_level is not None and not _is_count(max_level):
        raise _refusal("max_level argument", "a positive integer or None", max_level)
    if n_jobs is None or (isinstance(n_jobs, Integral) and n_jobs == -1):
        n_jobs = usable_cores()
    if not _is_count(n_jobs):
        raise _refusal("n_jobs", "a positive integer, or -1 or None for every core", n_jobs)
    objective = check_objective(objective, "objective")
    return Options(
        objective,
        float(resolution),
        (CPM_PRESETS if objective == "cpm" else PRESETS)[preset],
        float(p),
        float(threshold),
        max_level and min(int(max_level), sys.maxsize),
        min(int(n_jobs), MOST_THREADS),
        bool(progress),
        _draw_seed(seed),
    )


def check_objective(objective: Any, name: str) -> str:
    if not isinstance(objective, str) or objective.lower() not in OBJECTIVES:
        raise _refusal(name, "'modularity' or 'cpm'", objective)
    return objective.lower()


def _refusal(name: str, allowed: str, value: Any) -> ValueError:
    return ValueError(f"{name} must be {allowed}, not {value!r}")


def _number(value: Any) -> float:
    """NaN, which fails every comparison, for anything that is not a real number."""
    try:
        return float(value) if isinstance(value, Real | Decimal) else math.nan
    except OverflowError:
        return math.nan


def _is_count(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) > 0


def _draw_seed(seed: Any) -> int:
    """Draw as from the generator that NetworkX would make of `seed`, so that all routes agree."""
    if seed is None:
        seed = random
    elif isinstance(seed, Integral):
        seed = random.Random(int(seed))
    elif isinstance(seed, np.random.Generator | np.random.RandomState) or seed is np.random:
        from networkx.utils import create_py_random_state

        seed = create_py_random_state(seed)
    elif not callable(getattr(seed, "random", None)):
        raise _refusal("seed", "None, an integer, or a Python or NumPy random generator", seed)
    return int(seed.random() * 2**53)
