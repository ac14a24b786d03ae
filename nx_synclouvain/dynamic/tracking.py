"""All that a `Tracker` knows, and the steps of one update."""

import random
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from ..analysis.subdivision import subdivisions
from ..core.partition import Partition, renumber, singletons
from ..core.runtime.dtypes import NOBODY, Id, Ids, distinct, every, where
from ..driver.options import Options, check_options
from ..driver.run import run
from ..graph import CSRGraph
from ..model.edges import Edges
from ..model.stored import State, require
from .edges import EditableEdges
from .following import exact_quality, inner_weight, move_around, new_mover, search_all
from .graph import Batch, EditableGraph
from .hierarchy import divide_once, follow, plant
from .moving import Mover
from .tree import Changes, Tree

DRIFT = 0.1  # of the edges or of their weight: once so much has changed, all is searched again
LOSS = 0.015  # of the weight inside communities: the same, once so much more has gone than come


class Settings(NamedTuple):
    """What no update changes."""

    options: dict[str, Any]  # as the user gave them
    weight: Any
    above: int | None
    strict: bool


@dataclass
class Budget:
    """How much may still change before the whole graph is searched again."""

    edits_left: float
    weight_left: float
    loss_left: float
    inside_share: float  # of the weight, as the last search left it

    @classmethod
    def of(cls, graph: EditableGraph, label: Ids) -> Self:
        nodes = where(label != NOBODY)
        twice = 1 if graph.edges.directed else 2
        total = float(graph.edges.strengths(nodes)[0].sum()) / twice
        inside = inner_weight(graph.edges, label, nodes) / twice
        size = graph.edges.degrees(nodes).sum() / 2 + len(nodes)
        return cls(DRIFT * float(size), DRIFT * total, LOSS * inside, inside / (total or 1.0))

    def spend(self, edges: Edges, label: Ids, sign: int) -> None:
        """For edges that were added, or with a negative `sign` removed."""
        weight = float(edges.weight.sum())
        inside = float(edges.weight[label[edges.source] == label[edges.target]].sum())
        self.edits_left -= len(edges.source)
        self.weight_left -= weight
        self.loss_left += sign * (inside - self.inside_share * weight)

    @property
    def is_spent(self) -> bool:
        return min(self.edits_left, self.weight_left, self.loss_left) < 0


@dataclass(eq=False, repr=False)
class Tracking:
    """An update that is cut short leaves this in no usable state. See `history.py`."""

    settings: Settings
    graph: EditableGraph
    tree: Tree
    mover: Mover
    budget: Budget
    seed: int
    quality: float | None = None  # once it has been read

    @classmethod
    def begin(cls, converted: CSRGraph, options: Options, settings: Settings) -> Self:
        graph = EditableGraph.of(converted)
        result, nodes = run(converted, options), every(len(converted))
        tree = Tree(len(converted))
        top = Partition(result._membership.astype(Id), len(result))
        tree.assign_by_overlap(0, nodes, top)
        if settings.above is not None and top.k:
            top = renumber(*top)
            own = replace(options, initial=None)
            levels = subdivisions(converted, own, top, settings.above, settings.strict)
            plant(tree, nodes, levels, top, settings.above)
        tree.commit([])
        tree.find_anchors()
        mover = new_mover(graph, converted, tree, options)
        return cls(
            settings, graph, tree, mover, Budget.of(graph, tree.label[0]), options.draw_seed()
        )

    def options(self) -> Options:
        return check_options({**self.settings.options, "seed": self.seed})

    def read_quality(self) -> float:
        if self.quality is None:
            self.quality = exact_quality(self.graph, self.tree, self.options())
        return self.quality

    def members(self, community: int) -> set[Any]:
        label = self.tree.label[self.tree.communities[community].depth]
        nodes = self.graph.edges.reached(label, self.tree.anchors[community])
        return set(map(self.graph.names.__getitem__, nodes.tolist()))

    def apply(self, batch: Batch) -> tuple[Changes, bool]:
        """Also tells whether the whole graph was searched. The batch must have been checked."""
        graph, tree, above = self.graph, self.tree, self.settings.above
        self.seed = random.Random(self.seed).getrandbits(62)
        self.quality = None
        options = self.options()
        if searches_all := self._follow_at_top(batch, options):
            nodes, converted = search_all(graph, tree, options, self.seed)
        if above is not None:
            divide = partial(divide_once, graph, options, above, self.settings.strict)
            follow(graph.edges, tree, batch.ends(), batch.removed, above, divide)
        if not searches_all:
            self._renew_anchors(batch)
        changes = tree.commit(graph.names)
        if searches_all:
            graph.keep_nodes(nodes, converted)
            tree.keep_nodes(nodes)
            tree.find_anchors()
            self.mover = new_mover(graph, converted, tree, options)
            self.budget = Budget.of(graph, tree.label[0])
        return changes, searches_all

    def _follow_at_top(self, batch: Batch, options: Options) -> bool:
        """Change the graph, and move nodes around the change. Tells whether that is too little."""
        graph, tree, budget = self.graph, self.tree, self.budget
        unit, first_new = graph.unit, len(graph.names)
        had_weight = budget.weight_left > 0
        budget.spend(batch.removed, tree.label[0], sign=-1)
        batch = graph.apply(batch)
        tree.reserve_nodes(len(graph.names))
        tree.assign(0, batch.gone, NOBODY)
        if graph.unit != unit or (not had_weight and batch.added.weight.any()):
            # The volumes say nothing about weights of this size, so new nodes begin alone.
            new = np.arange(first_new, len(graph.names), dtype=Id)
            tree.assign_by_overlap(0, new, singletons(len(new)))
            return True
        move_around(graph, self.mover, tree, batch, options, self.seed)
        budget.spend(batch.added, tree.label[0], sign=1)
        # Where nodes move much, the communities are giving way. So their edges count as changed.
        unsettled = graph.edges.degrees(tree.moved(0)).sum() / 2
        budget.edits_left -= float(unsettled) + len(batch.gone) + len(batch.new)
        return budget.is_spent

    def _renew_anchors(self, batch: Batch) -> None:
        """A community was connected, so what is left of it lies next to what it has lost."""
        for depth in range(len(self.tree.label)):
            if len(moved := self.tree.moved(depth)):
                beside = self.graph.edges.around(moved).target
                self.tree.anchor(depth, distinct(moved, beside, *batch.removed[:2]))

    def to_stored(self) -> State:
        """It shares nothing that an update changes."""
        return {
            **self.settings._asdict(),
            **asdict(self.budget),
            "seed": self.seed,
            "names": list(self.graph.names),
            "two_mode": self.graph.two_mode,
            "unit": self.graph.unit,
            "edges": self.graph.edges.to_stored(),
            "mover": self.mover.to_stored(),
            "tree": self.tree.to_stored(),
        }

    @classmethod
    def from_stored(cls, stored: State) -> Self:
        names = list(stored["names"])
        edges = EditableEdges.from_stored(stored["edges"])
        require(len(edges.loop) >= len(names), "it lacks nodes")
        tree = Tree.from_stored(stored["tree"], len(names))
        # The first format has the user's own unit, and no budget for losses.
        unit = stored.get("unit", 1.0)
        graph = EditableGraph(names, where(tree.leaf != NOBODY), edges, stored["two_mode"], unit)
        anew = {} if "loss_left" in stored else asdict(Budget.of(graph, tree.label[0]))
        budget = Budget(*({**anew, **stored}[name] for name in Budget.__dataclass_fields__))
        settings = Settings(*(stored[name] for name in Settings._fields))
        mover = Mover.from_stored(stored["mover"], len(names))
        return cls(settings, graph, tree, mover, budget, stored["seed"])
