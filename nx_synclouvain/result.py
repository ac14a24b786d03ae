"""What a search returns."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .core.partition import Partition, by_falling_size, group
from .core.runtime.dtypes import Floats, Id, for_kernels
from .inputs.per_node import read_labels
from .model.labels import NodeIds, Nodes, inherited_names, node_list
from .model.stored import VERSION, State, require, stored_array, upgraded

SHOWN_COMMUNITIES, SHOWN_MEMBERS, LONGEST_NAME = 10, 5, 40


class Question(NamedTuple):
    """What a result answers. One that was pickled in an earlier format knows less."""

    objective: str | None = None
    resolution: float | None = None
    weight: Any = ...
    node_weights: Floats | None = None
    fixed: np.ndarray | None = None  # by node: its label's number, or -1
    max_size: int | None = None
    min_size: int | None = None
    n_communities: int | None = None
    preset: str | None = None
    aliases: list[Any] | None = None  # other names of the nodes
    total: float | None = None  # of the weights
    two_mode: bool = False


class Result:
    """The communities that `sync_louvain` found.

    Everything but `membership` is computed when first read. Until `quality` and `levels` have
    both been read, the result keeps the converted graph alive. Its length is the number of
    communities, and it iterates over them, so NetworkX's functions take it.

    Examples
    --------
    >>> import networkx as nx, nx_synclouvain as sl
    >>> result = sl.sync_louvain(nx.barbell_graph(3, 0), seed=0)
    >>> len(result), list(result), result.membership
    (2, [{0, 1, 2}, {3, 4, 5}], array([0, 0, 0, 1, 1, 1]))
    """

    def __init__(
        self,
        nodes: Nodes,
        partition: Partition,
        quality: Callable[[], float],
        levels: Callable[[], list[Partition]],
        asked: Question,
    ) -> None:
        self._asked = asked
        self._nodes = nodes
        self._partition = partition
        self._membership = by_falling_size(partition)
        self._known: dict[str, Any] = {}
        self._pending = {"quality": quality, "levels": lambda: [*map(by_falling_size, levels())]}

    @property
    def membership(self) -> np.ndarray:
        """Each node's community, in the order of `nodes`: 0 is the largest, ties by first node.

        Each read gives a new copy, so an edit does not reach the result. In a loop, read it once.
        """
        return self._membership.copy()

    @property
    def nodes(self) -> list[Any]:
        """The graph's own node objects."""
        if "nodes" not in self._known:
            self._known["nodes"] = node_list(self._nodes)
        return self._known["nodes"]

    @property
    def communities(self) -> list[set[Any]]:
        """The same partition as sets of nodes; `communities[c]` is community c."""
        if "communities" not in self._known:
            self._known["communities"] = as_sets(self._nodes, self._membership)
        return self._known["communities"]

    @property
    def quality(self) -> float:
        """Modularity as NetworkX defines it, and 0 without edges. For CPM it is not divided."""
        return float(self._resolve("quality"))

    @property
    def levels(self) -> list[np.ndarray]:
        """Nested memberships of rising quality, finest first. The last equals `membership`."""
        return self._resolve("levels")

    @property
    def objective(self) -> str | None:
        """What `quality` measures."""
        return self._asked.objective

    @property
    def resolution(self) -> float | None:
        """At which `quality` is measured. With `n_communities`, where the search for it ended."""
        return self._asked.resolution

    @property
    def sizes(self) -> np.ndarray:
        """The number of nodes in each community."""
        return np.sort(np.bincount(self._partition.label))[::-1].copy()

    def __len__(self) -> int:
        return self._partition.k

    def __iter__(self) -> Iterator[set[Any]]:
        return iter(self.communities)

    def __bool__(self) -> bool:
        return True

    def to_dict(self, like: Any = None) -> dict[Any, Any]:
        """Map each node to its community.

        Parameters
        ----------
        like : Result, or mapping from node to label, optional
            Keep these earlier labels. Each goes to at most one community, by largest overlap, and
            the other communities get integers that `like` lacks.

        Returns
        -------
        dict

        Examples
        --------
        >>> import networkx as nx, nx_synclouvain as sl
        >>> sl.sync_louvain(nx.Graph(["ab", "cd"])).to_dict(like={"c": "old"})
        {'a': 0, 'b': 0, 'c': 'old', 'd': 'old'}
        """
        nodes, membership = node_list(self._nodes), self._membership
        if like is None:
            return dict(zip(nodes, membership.tolist(), strict=True))
        names = inherited_names(membership, *read_labels(like, self._ids, "like"))
        return dict(zip(nodes, map(names.__getitem__, membership.tolist()), strict=True))

    def to_series(self, index: Any = None) -> Any:
        """The membership as a categorical pandas Series.

        Parameters
        ----------
        index : sequence, optional
            A label for each node, in the order of `nodes`. By default the nodes themselves.

        Returns
        -------
        pandas.Series

        Examples
        --------
        >>> import networkx as nx, nx_synclouvain as sl
        >>> sl.sync_louvain(nx.Graph(["ab", "cd"])).to_series().to_dict()
        {'a': 0, 'b': 0, 'c': 1, 'd': 1}
        """
        import pandas as pd

        if index is None:
            index = self._index()
        elif len(index) != len(self._nodes):
            raise ValueError(
                f"index must have one entry for each of the {len(self._nodes)} nodes, "
                f"but has {len(index)}"
            )
        categories = pd.Categorical.from_codes(self._membership, range(self._partition.k))
        return pd.Series(categories, index, name="community")

    def to_frame(self) -> Any:
        """The levels as a table.

        Returns
        -------
        pandas.DataFrame
            With a row for each node, and the columns level_1, level_2 and so on. The finest level
            comes first, and the last column is the membership.

        Examples
        --------
        >>> import networkx as nx, nx_synclouvain as sl
        >>> sl.sync_louvain(nx.Graph(["ab", "cd"])).to_frame()["level_1"].tolist()
        [0, 0, 1, 1]
        """
        import pandas as pd

        columns = {f"level_{number}": level for number, level in enumerate(self.levels, 1)}
        return pd.DataFrame(columns, self._index())

    @property
    def _ids(self) -> NodeIds:
        return NodeIds(self._nodes, self._asked.aliases)

    def _index(self) -> Any:
        import pandas as pd

        nodes = node_list(self._nodes)
        if self._asked.two_mode:
            return pd.MultiIndex.from_tuples(nodes, names=["side", "id"])
        return pd.Index(nodes, tupleize_cols=False)

    def _resolve(self, name: str) -> Any:
        if (compute := self._pending.get(name)) is not None:
            self._known[name] = compute()
            self._pending.pop(name, None)
        return self._known[name]

    def _complete(self, with_levels: bool = True) -> None:
        """Compute what still needs the graph, and let go of it."""
        if not with_levels:
            self._pending["levels"] = lambda: [by_falling_size(self._partition)]
        for name in ("quality", "levels"):
            self._resolve(name)

    def __getstate__(self) -> State:
        self._complete()
        return {"version": VERSION, **_plain_state(vars(self))}

    def __setstate__(self, state: State) -> None:
        state = upgraded(state, _plain_state)
        self._nodes, count = state["nodes"], state["count"]
        label = stored_array(state["label"], Id, "list of labels", (len(self._nodes),))
        require(int(label.max()) + 1 == count if len(label) else not count, "its labels do not fit")
        self._partition = Partition(for_kernels(label), count)
        self._membership = by_falling_size(self._partition)
        self._known = {"quality": state["quality"], "levels": state["levels"]}
        self._pending, self._asked = {}, Question(**state["asked"])

    def __repr__(self) -> str:
        sizes = f"{len(self._nodes)} nodes in {self._partition.k} communities"
        return f"<Result: {sizes}, quality {self.quality:.6g}>"

    def _repr_html_(self) -> str:
        from html import escape

        membership, lines = self._membership, []
        for c, size in enumerate(self.sizes[:SHOWN_COMMUNITIES].tolist()):
            some = np.flatnonzero(membership == c)[:SHOWN_MEMBERS].tolist()
            names = [escape(shorten(str(self._nodes[i]))) for i in some] + ["…"] * (
                size > len(some)
            )
            lines.append(f"<tr><th>{c}</th><td>{size:,}</td><td>{', '.join(names)}</td></tr>")
        if (more := self._partition.k - len(lines)) > 0:
            lines.append(f'<tr><td colspan="3">and {more:,} smaller</td></tr>')
        # The classes keep notebooks from reading a pair of dollar signs as a formula.
        return (
            f'<table class="tex2jax_ignore mathjax_ignore">'
            f"<caption>{escape(repr(self)[1:-1])}</caption>"
            f"<tr><th>community</th><th>size</th><th>members</th></tr>{''.join(lines)}</table>"
        )


def shorten(name: str, longest: int = LONGEST_NAME) -> str:
    return name if len(name) <= longest else name[: longest - 1] + "…"


def _plain_state(attributes: State) -> State:
    return {
        "nodes": attributes["_nodes"],
        "membership": attributes["_membership"],
        "label": attributes["_partition"].label,
        "count": attributes["_partition"].k,
        "quality": float(attributes["_known"]["quality"]),
        "levels": attributes["_known"]["levels"],
        "asked": attributes.get("_asked", Question())._asdict(),
    }


def as_sets(nodes: Nodes, membership: np.ndarray) -> list[set[Any]]:
    order, bounds = group(Partition(membership.astype(Id), int(membership.max(initial=-1)) + 1))
    if isinstance(nodes, np.ndarray):
        members = node_list(nodes.take(order))
    else:
        members = list(map(nodes.__getitem__, order.tolist()))
    return [set(members[a:b]) for a, b in pairwise(bounds.tolist())]
