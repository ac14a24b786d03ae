"""Each option of a search, with its default and its check."""

import math
import random
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from ..core.multilevel.context import THRESHOLD
from ..core.multilevel.presets import PRESETS
from ..objectives.base import Objective
from ..objectives.named import MODULARITY
from .checks import (
    RuleError,
    as_count_or_none,
    as_generator,
    as_max_level,
    as_objective,
    as_per_node,
    as_preset,
    as_probability,
    as_resolution,
    as_thread_count,
    as_threshold,
)
from .foreign import is_auto, refuse_unknown


def _option(default: Any, check: Callable[[Any], Any]) -> Any:
    return field(metadata={"default": default, "check": check})


@dataclass(frozen=True, eq=False, repr=False)
class Options:
    """These values have been checked. A test holds every public signature to this declaration."""

    objective: Objective = _option(MODULARITY.name, as_objective)
    resolution: float = _option(1.0, as_resolution)
    node_weights: Any = _option(None, as_per_node)
    initial: Any = _option(None, as_per_node)
    fixed: Any = _option(None, as_per_node)
    max_size: int | None = _option(None, as_count_or_none)
    min_size: int | None = _option(None, as_count_or_none)
    n_communities: int | None = _option(None, as_count_or_none)
    preset: str = _option("balanced", as_preset)
    p: float = _option(0.8, as_probability)
    threshold: float = _option(THRESHOLD, as_threshold)
    max_level: int | None = _option(None, as_max_level)
    n_jobs: int = _option(None, as_thread_count)
    progress: bool = _option(False, bool)
    seed: Any = _option(None, as_generator)

    spelling: Mapping[str, str] = field(default_factory=dict)  # the host's names, where they differ
    leiden: bool = False  # The result must also be γ-connected, as Leiden's is.
    picks_resolution: bool = False  # The user said "auto", and `resolution` is not yet chosen.
    stable: bool = False  # No move or merge may gain at the end, under any preset.
    weight: Any = ...  # This is as `sync_louvain` was given it, and a result remembers it.

    @property
    def stops_early(self) -> bool:
        """Tell whether the user wants a level below the last."""
        return self.max_level is not None or self.threshold > THRESHOLD

    @property
    def has_constraints(self) -> bool:
        constraints = (self.fixed, self.max_size, self.min_size, self.n_communities)
        return any(given is not None for given in constraints)

    def draw_seed(self) -> int:
        """Call this once the input has passed, so that a refused call draws nothing."""
        return int(self.seed.random() * 2**53)

    def for_repeats(self, seed: int) -> Self:
        """Return the options of further searches, which have no bar and their own generator."""
        return replace(self, seed=random.Random(seed), progress=False)

    def at_resolution(self, resolution: float) -> Self:
        return replace(self, resolution=resolution, picks_resolution=False)

    def without_constraints(self) -> Self:
        """Leave out the constraints and the start."""
        return replace(
            self, initial=None, fixed=None, max_size=None, min_size=None, n_communities=None
        )

    def spelt(self, name: str) -> str:
        return self.spelling.get(name, name)

    def with_per_node(self, look_up: Callable[[Any, str], Any]) -> Self:
        """Pass each per-node value and its name through `look_up`, which knows the attributes."""
        found = {
            name: look_up(getattr(self, name), self.spelt(name))
            for name, declared in DECLARED.items()
            if declared["check"] is as_per_node and getattr(self, name) is not None
        }
        return replace(self, **found) if found else self


DECLARED = {option.name: option.metadata for option in fields(Options) if option.metadata}


def check_options(
    arguments: Mapping[str, Any], spelling: Mapping[str, str] = {}, leiden: bool = False
) -> Options:
    """Check the options among an entry point's `arguments`. The others get their defaults."""
    picks_resolution = is_auto(arguments.get("resolution"))
    if picks_resolution:
        arguments = {**arguments, "resolution": DECLARED["resolution"]["default"]}
    checked = {}
    for name, declared in DECLARED.items():
        spelt = spelling.get(name, name)
        value = arguments.get(spelt, declared["default"])
        try:
            checked[name] = declared["check"](value)
        except RuleError as rule:
            raise ValueError(f"{spelt} {rule}, not {value!r}") from None
    weight = arguments.get("weight", ...)
    options = Options(
        **checked,
        spelling=spelling,
        leiden=leiden,
        picks_resolution=picks_resolution,
        weight=weight,
    )
    _check_together(options)
    return options


def check_keywords(function: str, given: Mapping[str, Any], refused: Iterable[str] = ()) -> Options:
    """Check the keywords of a function that passes them on as `sync_louvain`'s options."""
    refuse_unknown(function, given.keys() - {*DECLARED, "weight"})
    for name in refused:
        if given.get(name) is not None:
            raise ValueError(f"{name} makes no sense in {function}; omit it")
    return check_options(given)


def refuse_beyond_plain_search(function: str, options: Options) -> None:
    """Check the options of a function that moves single nodes to an optimum."""

    def refuse(name: str, value: object) -> None:
        raise ValueError(f"{function} does not support {name}={value!r}; omit it")

    if options.preset == "paper":
        refuse("preset", options.preset)
    if options.threshold > THRESHOLD:
        refuse("threshold", options.threshold)


def check_dask_options(arguments: Mapping[str, Any]) -> Options:
    preset = arguments["preset"]
    # Leiden's refinement changes its state while it reads edges, which Dask's workers cannot do.
    if preset not in [name for name, row in PRESETS.items() if not row.refines_by_merges]:
        raise ValueError(f"preset {preset!r} is not supported on Dask; use 'fast' or 'paper'")
    options = check_options(arguments)
    if options.objective.reads_edges:
        raise ValueError(
            f"objective {options.objective.name!r} is not supported on Dask; "
            "use 'modularity' or 'cpm'"
        )
    return options


def _check_together(options: Options) -> None:
    for name in ("fixed", "max_size", "min_size", "n_communities"):
        if options.preset == "paper" and getattr(options, name) is not None:
            raise ValueError(f"preset 'paper' does not support {name}; choose another preset")
    if (options.min_size or 1) > (options.max_size or math.inf):
        raise ValueError(f"min_size={options.min_size} contradicts max_size={options.max_size}")
    if options.n_communities is not None and options.picks_resolution:
        raise ValueError("n_communities and resolution='auto' both choose the resolution; omit one")
    if options.n_communities is not None and options.stops_early:
        other = "max_level" if options.max_level else "threshold"
        raise ValueError(f"n_communities and {other} both say where to stop; omit one")
