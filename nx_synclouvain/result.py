"""What a search returns."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .core.partition import Partition
from .inputs.per_node import read_labels
from .model.labels import inherited_names, node_list, shorten
from .model.solution import Solution, as_sets, resolution_note
from .model.tree_table import rows_of_levels, tree_table
from .runtime.dtypes import Id
from .runtime.lazy import lazy
from .storage.formats import load_solution, solution_state
from .storage.versions import State

SHOWN_COMMUNITIES = 10
SHOWN_MEMBERS = 5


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

    def __init__(self, solution: Solution) -> None:
        self._solution = solution

    @property
    def membership(self) -> np.ndarray:
        """Each node's community, in the order of `nodes`: 0 is the largest, ties by first node.

        Each read gives a new copy, so an edit does not reach the result. In a loop, read it once.
        """
        return self._solution.membership.copy()

    @property
    def nodes(self) -> list[Any]:
        """The graph's own node objects."""
        return self._node_list

    @property
    def communities(self) -> list[set[Any]]:
        """The same partition as sets of nodes; `communities[c]` is community c."""
        return self._sets

    @property
    def quality(self) -> float:
        """Modularity as NetworkX defines it, and 0 without edges. For CPM it is not divided."""
        return self._solution.quality

    @property
    def levels(self) -> list[np.ndarray]:
        """Nested memberships of rising quality, finest first. The last equals `membership`."""
        return self._solution.levels

    @property
    def objective(self) -> str | None:
        """What `quality` measures."""
        return self._solution.question.objective

    @property
    def resolution(self) -> float | None:
        """At which `quality` is measured. With `n_communities`, where the search for it ended."""
        return self._solution.question.resolution

    @property
    def sizes(self) -> np.ndarray:
        """The number of nodes in each community, in an array that is read-only."""
        return self._sizes

    def __len__(self) -> int:
        return self._solution.partition.k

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
        solution = self._solution
        labels = solution.membership.tolist()
        if like is not None:
            partition = Partition(solution.membership.astype(Id), len(self))
            names = inherited_names(partition, *read_labels(like, solution.ids, "like"))
            labels = [names[c] for c in labels]
        return dict(zip(node_list(solution.nodes), labels, strict=True))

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
        elif len(index) != len(self._solution.nodes):
            raise ValueError(
                f"index must have one entry for each of the {len(self._solution.nodes)} nodes, "
                f"but has {len(index)}"
            )
        categories = pd.Categorical.from_codes(
            self._solution.membership, range(self._solution.partition.k)
        )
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

    def tree(self) -> Any:
        """The hierarchy as a table, with each distinct community of `levels` once.

        Returns
        -------
        pandas.DataFrame
            Indexed by an id, which at the top is the community's number. The columns are `depth`,
            `parent`, `size`, and `members` as a set. At the top, depth is 0 and parent is missing.

        Examples
        --------
        >>> import networkx as nx, nx_synclouvain as sl
        >>> sl.subdivide(nx.complete_graph(4), 2, strict=True, seed=0).tree()["size"].to_dict()
        {0: 4, 1: 2, 2: 2}
        """
        return tree_table(rows_of_levels(self._solution.nodes, self.levels))

    @lazy
    def _node_list(self) -> list[Any]:
        return node_list(self._solution.nodes)

    @lazy
    def _sizes(self) -> np.ndarray:
        sizes = np.bincount(self._solution.membership)
        sizes.flags.writeable = False  # Every read gives this same array.
        return sizes

    @lazy
    def _sets(self) -> list[set[Any]]:
        return as_sets(self._solution.nodes, self._solution.membership)

    def _index(self) -> Any:
        import pandas as pd

        nodes = node_list(self._solution.nodes)
        if self._solution.question.two_mode:
            return pd.MultiIndex.from_tuples(nodes, names=["side", "id"])
        return pd.Index(nodes, tupleize_cols=False)

    def __getstate__(self) -> State:
        return solution_state(self._solution)

    def __setstate__(self, state: State) -> None:
        self._solution = load_solution(state)

    def __repr__(self) -> str:
        sizes = f"{len(self._solution.nodes)} nodes in {len(self)} communities"
        return f"<Result: {sizes}, quality {self.quality:.6g}{resolution_note(self.resolution)}>"

    def _repr_html_(self) -> str:
        from html import escape

        solution = self._solution
        lines = []
        for c, size in enumerate(self.sizes[:SHOWN_COMMUNITIES].tolist()):
            some = np.flatnonzero(solution.membership == c)[:SHOWN_MEMBERS].tolist()
            names = [escape(shorten(str(solution.nodes[i]))) for i in some]
            if size > len(some):
                names.append("…")
            lines.append(f"<tr><th>{c}</th><td>{size:,}</td><td>{', '.join(names)}</td></tr>")
        not_shown = len(self) - len(lines)
        if not_shown:
            lines.append(f'<tr><td colspan="3">and {not_shown:,} smaller</td></tr>')
        # The classes keep notebooks from reading a pair of dollar signs as a formula.
        return (
            f'<table class="tex2jax_ignore mathjax_ignore">'
            f"<caption>{escape(repr(self)[1:-1])}</caption>"
            f"<tr><th>community</th><th>size</th><th>members</th></tr>{''.join(lines)}</table>"
        )


def solution_of(result: Result) -> Solution:
    """Return the result as the rest of the package knows it."""
    return result._solution
