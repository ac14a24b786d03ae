"""When a tracker must search its whole graph again."""

from dataclasses import dataclass
from typing import Self

from ..model.edges import Edges
from ..runtime.dtypes import NOBODY, Ids, where
from ..tuning import MOST_CHANGE, MOST_LOSS
from .editable_edges import EditableEdges


@dataclass
class Budget:
    """This says how much may still change before the next search of the whole graph."""

    edits_left: float
    weight_left: float
    loss_left: float
    inside_share: float  # of the weight, as the last search left it

    @classmethod
    def of(cls, edges: EditableEdges, label: Ids) -> Self:
        nodes = where(label != NOBODY)
        repeats = 1 if edges.directed else 2  # An undirected edge stands twice in W.
        total = float(edges.strengths(nodes)[:, 0].sum()) / repeats
        inside = edges.inner_weight(label, nodes) / repeats
        size = edges.degrees(nodes).sum() / 2 + len(nodes)
        return cls(
            edits_left=MOST_CHANGE * float(size),
            weight_left=MOST_CHANGE * total,
            loss_left=MOST_LOSS * inside,
            inside_share=inside / (total or 1.0),
        )

    def spend(self, edges: Edges, label: Ids, sign: int) -> None:
        """Count edges that were added or, with a negative `sign`, removed."""
        weight = float(edges.weight.sum())
        inside = float(edges.weight[label[edges.source] == label[edges.target]].sum())
        self.edits_left -= len(edges.source)
        self.weight_left -= weight
        self.loss_left += sign * (inside - self.inside_share * weight)

    @property
    def is_spent(self) -> bool:
        return min(self.edits_left, self.weight_left, self.loss_left) < 0
