"""The presets: rows of settings over one code path."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Effort(NamedTuple):
    """A step is repeated `sweeps` times at most, until it adds under `enough` of what is there."""

    sweeps: int
    enough: float = 0.0


class Preset(NamedTuple):
    rounds: int | None  # of Split and Switch in a level; None runs to a steady state
    heats: tuple[tuple[float, ...], ...] = ((),)  # of the first levels; runs take them in turn
    up: Effort = Effort(0)  # refinement of a level before it is collapsed
    down: Effort = Effort(0)  # refinement of each level on the way back
    in_turn: bool = False  # refine little work node by node, which needs all edges at hand
    regroups: Effort = Effort(0)  # after each run
    runs: int = 1  # recombined one after another
    thrifty: bool = True  # skip steps that are unlikely to pay
    if_small: Mapping[str, Any] = {}  # other settings for a graph that can afford them

    @property
    def refines(self) -> bool:
        return self.down.sweeps > 0


PRESETS = {
    "paper": Preset(rounds=None),
    "fast": Preset(
        rounds=1,
        heats=((1, 2),),
        up=Effort(3, 0.15),
        down=Effort(32, 5e-3),
        if_small={"heats": ((2,),), "down": Effort(32, 1.5e-3)},
    ),
    "balanced": Preset(
        rounds=1,
        heats=((4, 2), ()),
        up=Effort(6, 0.02),
        down=Effort(32, 1e-6),
        in_turn=True,
        regroups=Effort(6, 5e-3),
        if_small={"runs": 2},
    ),
    "strong": Preset(
        rounds=1,
        heats=((4, 2), (), (8, 3), (2,)),
        up=Effort(6, 0.02),
        down=Effort(64, 1e-7),
        in_turn=True,
        regroups=Effort(12, 1e-3),
        runs=12,
        thrifty=False,
        if_small={"runs": 24},
    ),
}

# CPM's resolution is a density. At four times that only the densest cores form, and stay apart.
CPM_PRESETS = PRESETS | {
    "balanced": PRESETS["balanced"]._replace(
        heats=((2,), (), (4, 2)), regroups=Effort(6, 1e-3), if_small={"runs": 3}
    )
}
