"""Users' ids for nodes and labels for communities, and how communities inherit labels."""

from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from itertools import chain, count, repeat
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ..core.matching import UNMATCHED, match_by_overlap
from ..core.partition import Partition
from ..runtime.dtypes import MAX_NODES

Nodes = Sequence[Hashable] | np.ndarray  # A range means that the nodes have only their positions.


class NodeIds(NamedTuple):
    """These are what a graph's nodes go by."""

    nodes: Nodes
    aliases: list[Any] | None = None  # other names, as igraph's vertices have beside their indices

    @property
    def are_positions(self) -> bool:
        return isinstance(self.nodes, range) and self.aliases is None

    def shown(self) -> list[Any]:
        """Return what a table or a picture calls each node: its other name, if it has one."""
        nodes = node_list(self.nodes)
        if self.aliases is None:
            return nodes
        pairs = zip(nodes, self.aliases, strict=True)
        return [node if is_blank(alias) else alias for node, alias in pairs]

    def lasting(self) -> Nodes:
        """Return the ids by which these nodes match those of another graph."""
        if self.aliases is None:
            return self.nodes
        if any(map(is_missing, self.aliases)):
            fault = "a vertex has no name"
        elif len(set(self.aliases)) < len(self.aliases):
            fault = f"two vertices have the name {Counter(self.aliases).most_common(1)[0][0]!r}"
        else:
            return self.aliases
        raise ValueError(
            f"{fault}, so the vertices cannot be matched with another graph's; give each its own "
            "in the attribute 'name'"
        )


def check_size(n: int) -> None:
    if n > MAX_NODES:
        raise ValueError(f"the graph has {n:,} nodes; the limit is {MAX_NODES:,} (2**31 - 1)")


def places_of(members: list[Any], nodes: Nodes) -> np.ndarray:
    """Return each member's place among the nodes, or -1."""
    index = dict(zip(node_list(nodes), range(len(nodes)), strict=True))
    return np.fromiter(map(index.get, members, repeat(-1)), np.int64, len(members))


def inherited_names(partition: Partition, codes: np.ndarray, labels: Sequence[Any]) -> list[Any]:
    """Return a label for each community: an old one by overlap, or else an unused integer.

    `codes` has each node's place among the old `labels`, or -1.
    """
    taken = set(labels)
    highest = max((int(label) for label in taken if isinstance(label, Integral)), default=-1)
    unused = (number for number in count(max(highest + 1, 0)) if number not in taken)
    inherited = match_by_overlap(partition, codes).tolist()
    return [next(unused) if code == UNMATCHED else labels[code] for code in inherited]


def shorten(name: str, longest: int = 40) -> str:
    return name if len(name) <= longest else name[: longest - 1] + "…"


def plain(value: Any) -> Any:
    """Return a NumPy scalar as its Python equal, for messages."""
    return value.item() if isinstance(value, np.number | np.character | np.bool_) else value


def is_missing(value: Any) -> bool:
    try:
        return value is None or bool(value != value)
    except TypeError:  # The truth of pandas.NA is an error.
        return True


def is_community(item: Any) -> bool:
    return isinstance(item, Collection) and not isinstance(item, str | bytes)


def flatten(communities: np.ndarray | list[Any]) -> tuple[list[Any], np.ndarray]:
    """Return all members, and the number of each one's community."""
    sizes = np.fromiter(map(len, communities), np.int64, len(communities))
    return list(chain.from_iterable(communities)), np.arange(len(sizes)).repeat(sizes)


def is_blank(value: Any) -> bool:
    return not value.strip() if isinstance(value, str) else is_missing(value)


def take(column: np.ndarray | list[Any], rows: np.ndarray) -> np.ndarray | list[Any]:
    return column[rows] if isinstance(column, np.ndarray) else [column[k] for k in rows.tolist()]


def node_list(nodes: Nodes) -> list[Any]:
    """Return Python's own values, except for times, which would become integers."""
    if isinstance(nodes, np.ndarray) and nodes.dtype.kind not in "mM":
        return list(nodes.tolist())
    return list(nodes)
