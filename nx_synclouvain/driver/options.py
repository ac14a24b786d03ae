"""Each option of a search, with its default and its check. Private."""

import math
import random
import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Complex, Integral, Number, Real
from typing import Any, Self

import numpy as np

from ..core.multilevel.context import THRESHOLD
from ..core.multilevel.presets import PRESETS
from ..core.runtime.cores import usable_cores
from .foreign import refuse_unknown

SIGNED = ("signed", "signed-asymmetric")
OBJECTIVES = ("modularity", "cpm", *SIGNED)
MOST_THREADS = 256  # each has a workspace as long as the node list


class _Refused(Exception):
    """Raised by a check, with the rule that was broken."""


def _objective(value: Any) -> str:
    return _one_of(OBJECTIVES, value.lower() if isinstance(value, str) else value)


def _preset(value: Any) -> str:
    return _one_of(PRESETS, value)


def _one_of(names: Collection[str], value: Any) -> str:
    if not isinstance(value, str) or value not in names:
        raise _Refused("must be one of " + ", ".join(map(repr, names)))
    return value


def _resolution(value: Any) -> float:
    if not 0 <= as_number(value) < math.inf:
        raise _Refused("must be a finite number, 0 or more")
    return float(value)


def _probability(value: Any) -> float:
    if not 0 < as_number(value) <= 1:
        raise _Refused("must be a probability in (0, 1]")
    return float(value)


def _any_number(value: Any) -> float:
    if math.isnan(as_number(value)):
        raise _Refused("must be a number")
    return float(value)


def _max_level(value: Any) -> int | None:
    if value is not None and not _is_count(value):
        raise _Refused("argument must be a positive integer or None")  # NetworkX's own words
    return value and min(int(value), sys.maxsize)


def _count_or_none(value: Any) -> int | None:
    if value is not None and not _is_count(value):
        raise _Refused("must be a positive integer or None")
    return value and int(value)


def _threads(value: Any) -> int:
    """As in joblib, -1 is every core and -2 all but one."""
    if value is None or (isinstance(value, Integral) and value < 0):
        value = max(usable_cores() + 1 + int(value or -1), 1)
    if not _is_count(value):
        raise _Refused(
            "must be a positive integer, None or -1 for every core, or -2 for all but one"
        )
    return min(int(value), MOST_THREADS)


def _generator(seed: Any) -> Any:
    """The generator that NetworkX would make of `seed`, so that all routes agree."""
    if seed is None:
        seed = random
    elif isinstance(seed, Integral):
        seed = random.Random(int(seed))
    elif isinstance(seed, np.random.Generator | np.random.RandomState) or seed is np.random:
        from networkx.utils import create_py_random_state

        seed = create_py_random_state(seed)
    elif not callable(getattr(seed, "random", None)):
        raise _Refused("must be None, an integer, or a Python or NumPy random generator")
    return seed


def as_number(value: Any) -> float:
    """NaN, which fails every comparison, for anything that is not a real number."""
    # A Decimal is a Number, but is neither Real nor Complex.
    real = isinstance(value, Real) or (isinstance(value, Number) and not isinstance(value, Complex))
    try:
        return float(value) if real else math.nan
    except (OverflowError, TypeError, ValueError):
        return math.nan


def _is_count(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) > 0


def _per_node(value: Any) -> Any:
    """Checked in `inputs/per_node.py`, once the nodes are known."""
    return value


def _option(default: Any, check: Callable[[Any], Any]) -> Any:
    return field(metadata={"default": default, "check": check})


@dataclass(frozen=True, eq=False, repr=False)
class Options:
    """Checked values. A test holds every public signature to this declaration."""

    objective: str = _option("modularity", _objective)
    resolution: float = _option(1.0, _resolution)
    node_weights: Any = _option(None, _per_node)
    initial: Any = _option(None, _per_node)
    fixed: Any = _option(None, _per_node)
    max_size: int | None = _option(None, _count_or_none)
    min_size: int | None = _option(None, _count_or_none)
    n_communities: int | None = _option(None, _count_or_none)
    preset: str = _option("balanced", _preset)
    p: float = _option(0.8, _probability)
    threshold: float = _option(THRESHOLD, _any_number)
    max_level: int | None = _option(None, _max_level)
    n_jobs: int = _option(None, _threads)
    progress: bool = _option(False, bool)
    seed: Any = _option(None, _generator)

    spelling: Mapping[str, str] = field(default_factory=dict)  # where the host's names differ
    leiden: bool = False  # bring the result to all of Leiden's guarantees
    weight: Any = ...  # as `sync_louvain` was given it, which a result remembers

    def draw_seed(self) -> int:
        """Only once the input has passed, so that a refused call leaves the generator alone."""
        return int(self.seed.random() * 2**53)

    def spelt(self, name: str) -> str:
        return self.spelling.get(name, name)

    def with_per_node(self, look_up: Callable[[Any, str], Any]) -> Self:
        """Pass each per-node value and its name through `look_up`, which knows the attributes."""
        names = [name for name, declared in DECLARED.items() if declared["check"] is _per_node]
        given = {name: value for name in names if (value := getattr(self, name)) is not None}
        found = {name: look_up(value, self.spelt(name)) for name, value in given.items()}
        return replace(self, **found) if found else self


DECLARED = {option.name: option.metadata for option in fields(Options) if option.metadata}


def check_options(
    arguments: Mapping[str, Any], spelling: Mapping[str, str] = {}, leiden: bool = False
) -> Options:
    """Check the options among an entry point's `arguments`. The others get their defaults."""
    checked = {}
    for name, declared in DECLARED.items():
        spelt = spelling.get(name, name)
        value = arguments.get(spelt, declared["default"])
        try:
            checked[name] = declared["check"](value)
        except _Refused as rule:
            raise ValueError(f"{spelt} {rule}, not {value!r}") from None
    options = Options(
        **checked, spelling=spelling, leiden=leiden, weight=arguments.get("weight", ...)
    )
    _check_together(options)
    return options


def check_keywords(function: str, given: Mapping[str, Any], *refused: str) -> Options:
    """For a function that passes `**given` on as `sync_louvain`'s options."""
    refuse_unknown(function, given.keys() - {*DECLARED, "weight"})
    for name in refused:
        if given.get(name) is not None:
            raise ValueError(f"{name} makes no sense in {function}; omit it")
    return check_options(given)


def refuse_beyond_plain_search(function: str, options: Options) -> None:
    """For a function that moves single nodes to an optimum of modularity or CPM."""
    for name, refused in (
        ("objective", options.objective in SIGNED),
        ("preset", options.preset == "paper"),
        ("threshold", options.threshold > THRESHOLD),
    ):
        if refused:
            raise ValueError(
                f"{function} does not support {name}={getattr(options, name)!r}; omit it"
            )


def check_count_argument(name: str, value: Any) -> int:
    if not _is_count(value):
        raise ValueError(f"{name} must be a positive integer, not {value!r}")
    return int(value)


def _check_together(options: Options) -> None:
    for name in ("fixed", "max_size", "min_size", "n_communities"):
        if options.preset == "paper" and getattr(options, name) is not None:
            raise ValueError(f"preset 'paper' does not support {name}; choose another preset")
    if (options.min_size or 1) > (options.max_size or math.inf):
        raise ValueError(f"min_size={options.min_size} contradicts max_size={options.max_size}")
    if options.n_communities is not None and (options.max_level or options.threshold > THRESHOLD):
        other = "max_level" if options.max_level else "threshold"
        raise ValueError(f"n_communities and {other} both say where to stop; omit one")
