"""The presets: rows of settings over one code path."""

from typing import NamedTuple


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
    small_runs: int = 1  # the same, on a small graph
    thrifty: bool = True  # skip steps that are unlikely to pay

    @property
    def refines(self) -> bool:
        return self.down.sweeps > 0


PRESETS = {
    "paper": Preset(rounds=None),
    "fast": Preset(rounds=1, heats=((2,),), up=Effort(4, 0.1), down=Effort(32, 5e-3)),
    "balanced": Preset(
        rounds=1,
        heats=((4, 2), ()),
        up=Effort(6, 0.02),
        down=Effort(32, 1e-6),
        in_turn=True,
        regroups=Effort(6, 5e-3),
        small_runs=2,
    ),
    "strong": Preset(
        rounds=1,
        heats=((4, 2), (), (8, 3), (2,)),
        up=Effort(6, 0.02),
        down=Effort(64, 1e-7),
        in_turn=True,
        regroups=Effort(12, 1e-3),
        runs=12,
        small_runs=24,
        thrifty=False,
    ),
}
