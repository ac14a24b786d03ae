"""The presets: rows of settings over one code path."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, cast

from .edges.local import G, LocalGraph
from .edges.seam import Graph
from .improve.connect import connected
from .improve.moves import NO_EFFORT, Effort
from .improve.refine import Refine, refine, refine_locally
from .improve.regroup import Regrow, regrow, regrow_locally
from .improve.stabilise import Part
from .improve.triangles import may_have_cores

SMALL_GRAPH = 60_000  # entries; up to here a further run takes a few milliseconds
PATIENT_UP, PATIENT_DOWN = Effort(64, 2e-3), Effort(32, 3e-4)


@dataclass(frozen=True)
class Preset(Generic[G]):
    """G is the kind of graph that its steps need."""

    refine: Refine[G]
    regrow: Regrow[G]
    part: Part[G] = connected  # takes the communities of every level apart
    rounds: int | None = 1  # of Split and Switch in a level; None runs to a steady state
    heats: tuple[tuple[float, ...], ...] = ((),)  # of the first levels, for each run
    takes_heat: Callable[[G, int], bool] | None = None  # if it says no, runs go without
    up: Effort = NO_EFFORT  # refinement of a level before it is collapsed
    down: Effort = NO_EFFORT  # refinement of each level on the way back
    doubt: float = 0.0  # regroup only if the way back added at least this share of the quality
    regroups: Effort = NO_EFFORT
    lost: float = 0.17  # a way back that adds so much found the communities by luck: run again
    outsize: float = 0.1  # search a community anew if its null term is this share of the quality
    runs: int = 1  # recombined one after another
    hubs_first: bool = False  # one more run, where the graph has hubs
    thrifty: bool = True  # trust a good start, and do not regroup what was recombined
    stable: bool = False  # end with no merge and no single move that gains
    if_small: Mapping[str, Any] = field(default_factory=dict)  # for a graph that can afford them
    if_cpm: Mapping[str, Any] = field(default_factory=dict)

    @property
    def refines(self) -> bool:
        return self.down.sweeps > 0

    def suited_to(self, graph: Graph) -> Self:
        """Limits make for many poor local optima, so they get the care of a small graph."""
        careful = graph.entries <= SMALL_GRAPH or len(graph.limits.load)
        return replace(self, **self.if_small) if careful else self

    def patient(self) -> Self:
        """For a run that was lost. Hidden communities show only after many small gains."""
        return replace(self, up=PATIENT_UP, down=PATIENT_DOWN)


# These reach the edges only through the seam, and so run on Dask too.
PORTABLE_PRESETS: dict[str, Preset[Graph]] = {
    "fast": Preset(
        refine,
        regrow,
        heats=((2,),),
        up=Effort(8, 0.2),
        down=Effort(32, 4e-3),
        doubt=0.07,
        regroups=Effort(6, 0.02),
        outsize=0.2,
        if_small={"lost": 0.07},
    ),
    "paper": Preset(refine, regrow, rounds=None),
}

PRESETS: dict[str, Preset[LocalGraph]] = {
    "balanced": Preset(
        refine_locally,
        regrow_locally,
        heats=((4, 0.9), ()),  # a little cooling lets the dense cores find each other
        takes_heat=may_have_cores,
        up=PATIENT_UP,
        down=PATIENT_DOWN,
        doubt=1e-3,
        regroups=Effort(6, 3e-3),
        stable=True,
        if_small={"runs": 2, "doubt": 0.0, "takes_heat": None},
        # CPM's resolution is a density. Well above it only the densest cores form, and stay apart.
        if_cpm={
            "heats": ((2,), (), (4, 2)),
            "regroups": Effort(6, 1e-3),
            "if_small": {"runs": 3, "doubt": 0.0, "takes_heat": None},
        },
    ),
    "strong": Preset(
        refine_locally,
        regrow_locally,
        heats=((4, 2), (), (8, 3), (2,)),
        up=PATIENT_UP,
        down=Effort(64, 1e-6),
        regroups=Effort(12, 1e-3),
        runs=12,
        thrifty=False,
        stable=True,
        if_small={"runs": 24},
    ),
    **cast(dict[str, Preset[LocalGraph]], PORTABLE_PRESETS),  # a LocalGraph is a Graph
}


def for_objective(preset: Preset[G], objective: str) -> Preset[G]:
    if objective != "cpm" or not preset.refines:
        return preset
    return replace(preset, hubs_first=True, **preset.if_cpm)
