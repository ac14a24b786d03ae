"""All that a `Tracker` knows, and the steps of one update."""

import random
from dataclasses import asdict, dataclass, fields, replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from ..core.partition import Partition, renumber, singletons
from ..model.converted import ConvertedGraph
from ..model.tree_table import TreeRow
from ..problem.options import Options, check_options
from ..runtime.dtypes import NOBODY, Id, distinct, every, where
from ..searches.run import run
from ..searches.subdivision import subdivisions
from ..storage.versions import State, require
from .budget import Budget
from .editable_edges import EditableEdges
from .editable_graph import Batch, EditableGraph
from .following import exact_quality, move_around, new_mover, search_all
from .ledger import Ledger
from .lower_levels import divide_once, follow, record_levels
from .moving import Mover
from .tree import Changes, Tree


class Settings(NamedTuple):
    """No update changes these."""

    options: dict[str, Any]  # as the user gave them
    weight: Any
    above: int | None
    strict: bool
    drop_isolated: bool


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
    def begin(cls, converted: ConvertedGraph, options: Options, settings: Settings) -> Self:
        graph = EditableGraph.of(converted)
        solution = run(converted, options)
        nodes = every(len(converted))
        tree = Tree(len(converted))
        top = Partition(solution.membership.astype(Id), solution.partition.k)
        tree.assign_by_overlap(0, nodes, top)
        if settings.above is not None and top.k:
            top = renumber(*top)
            below = replace(options, initial=None)
            levels = subdivisions(
                converted, below, top, above=settings.above, strict=settings.strict
            )
            record_levels(tree, nodes, levels, top, settings.above)
        tree.commit(names=[], ends=every(0))
        tree.find_anchors()
        return cls(
            settings=settings,
            graph=graph,
            tree=tree,
            mover=new_mover(graph, converted, tree, options),
            budget=Budget.of(graph.edges, tree.label[0]),
            seed=options.draw_seed(),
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

    def tree_rows(self) -> list[TreeRow]:
        return [
            TreeRow(c, community.depth, community.parent, self.members(c))
            for c, community in self.tree.communities.items()
        ]

    def apply(self, batch: Batch) -> tuple[Changes, bool]:
        """Apply a batch that was checked. Also tells whether the whole graph was searched."""
        graph = self.graph
        tree = self.tree
        above = self.settings.above
        self.seed = random.Random(self.seed).getrandbits(62)
        self.quality = None
        options = self.options()
        searches_all = self._follow_at_top(batch, options)
        if searches_all:
            nodes, converted = search_all(graph, tree, options, self.seed)
        if above is not None:
            divide = partial(divide_once, graph, options, above, self.settings.strict)
            follow(graph.edges, tree, batch.ends(), batch.removed, above, divide)
        if not searches_all:
            self._renew_anchors(batch)
        changes = tree.commit(graph.names, batch.ends())
        if searches_all:
            graph.keep_nodes(nodes, converted)
            tree.keep_nodes(nodes)
            tree.find_anchors()
            self.mover = new_mover(graph, converted, tree, options)
            self.budget = Budget.of(graph.edges, tree.label[0])
        return changes, searches_all

    def _follow_at_top(self, batch: Batch, options: Options) -> bool:
        """Change the graph, and move nodes around the change. Tells whether that is too little."""
        graph = self.graph
        tree = self.tree
        budget = self.budget
        unit = graph.unit
        first_new = len(graph.names)
        had_weight = budget.weight_left > 0
        budget.spend(batch.removed, tree.label[0], sign=-1)
        budget.spend(batch.reduced, tree.label[0], sign=-1)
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
            moved = self.tree.moved(depth)
            if len(moved):
                beside = self.graph.edges.around(moved).target
                lost = batch.removed
                self.tree.anchor(depth, distinct(moved, beside, lost.source, lost.target))

    def to_stored(self) -> State:
        """Return a state that shares nothing that an update changes."""
        return {
            **self.settings._asdict(),
            **asdict(self.budget),
            "seed": self.seed,
            "names": list(self.graph.names),
            "two_mode": self.graph.two_mode,
            "unit": self.graph.unit,
            "edges": self.graph.edges.to_stored(),
            "ledger": self.graph.ledger.to_stored(),
            "mover": self.mover.to_stored(),
            "tree": self.tree.to_stored(),
        }

    @classmethod
    def from_stored(cls, stored: State) -> Self:
        names = list(stored["names"])
        edges = EditableEdges.from_stored(stored["edges"])
        require(len(edges.loop) >= len(names), "it lacks nodes")
        tree = Tree.from_stored(stored["tree"], len(names))
        present = where(tree.leaf != NOBODY)
        return cls(
            settings=Settings(**{name: stored[name] for name in Settings._fields}),
            graph=EditableGraph(
                names,
                present,
                edges,
                Ledger(stored["ledger"]),
                two_mode=stored["two_mode"],
                unit=stored["unit"],
            ),
            tree=tree,
            mover=Mover.from_stored(stored["mover"], len(names)),
            budget=Budget(**{part.name: stored[part.name] for part in fields(Budget)}),
            seed=stored["seed"],
        )
