"""What `multilayer` returns."""

from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ..model.labels import Nodes, node_list
from ..model.solution import resolution_note
from ..plots.flows import draw_flows
from ..runtime.dtypes import Id, Ids, for_kernels
from ..storage.migrations import migrated_score
from ..storage.versions import State, require, stored_array, version_of
from .ties import coupled_pairs

LAYERS_VERSION = 2  # of the pickle
STORED = ("keys", "nodes", "node", "layer", "membership", "ordered", "quality", "resolution")


class MultilayerResult:
    """The communities that `multilayer` found. Their ids count from 0, the largest first."""

    def __init__(
        self,
        *,
        keys: list[Any],
        nodes: Nodes,
        node: Ids,
        layer: Ids,
        membership: np.ndarray,
        ordered: bool,
        quality: float,
        resolution: float | None,
    ) -> None:
        self._keys = keys
        self._nodes = nodes
        self._ordered = ordered
        self._quality = quality
        self._resolution = resolution
        # These three are by state node.
        self._node = node
        self._layer = layer
        self._membership = membership

    @property
    def quality(self) -> float:
        """Multilayer modularity, divided by the total weight, which includes finite ties.

        CPM's is not divided, as in `sync_louvain`.
        """
        return self._quality

    @cached_property
    def memberships(self) -> dict[Any, dict[Any, int]]:
        """``{layer: {node: id}}``, keyed as the layers were. An id means the same in each."""
        nodes = self._state_nodes()
        ids = self._membership.tolist()
        bounds = self._layer.searchsorted(np.arange(len(self._keys) + 1)).tolist()
        each = (dict(zip(nodes[a:b], ids[a:b], strict=True)) for a, b in pairwise(bounds))
        return dict(zip(self._keys, each, strict=True))

    @cached_property
    def flexibility(self) -> dict[Any, float]:
        """By node, the share of its coupled pairs of layers in which its community differs.

        It is 0 for a node that has no such pair.
        """
        node = self._node
        n = len(self._nodes)
        if self._ordered:
            a, b = coupled_pairs(node, self._layer, ordered=True)
            pairs = np.bincount(node[a], minlength=n)
            changes = np.bincount(node[a], self._membership[a] != self._membership[b], n)
        else:  # Counting them spares listing every pair.
            layers = np.bincount(node, minlength=n)
            pairs = layers * (layers - 1)
            codes = node.astype(np.int64) * len(node) + self._membership
            _, first, same = np.unique(codes, return_index=True, return_counts=True)
            changes = pairs - np.bincount(node[first], same * (same - 1), n)
        shares = changes / pairs.clip(1)
        return dict(zip(node_list(self._nodes), shares.tolist(), strict=True))

    def to_frame(self) -> Any:
        """The memberships as a table.

        Returns
        -------
        pandas.DataFrame
            With a row for each layer and node, and the columns `layer`, `node` and `community`.

        Examples
        --------
        >>> import networkx as nx, nx_synclouvain as sl
        >>> found = sl.multilayer([nx.Graph(["ab"]), nx.Graph(["ab"])])
        >>> found.to_frame().values.tolist()
        [[0, 'a', 0], [0, 'b', 0], [1, 'a', 0], [1, 'b', 0]]
        """
        import pandas as pd

        layers = pd.Series(self._keys).take(self._layer).array
        return pd.DataFrame(
            {"layer": layers, "node": self._state_nodes(), "community": self._membership}
        )

    def plot(self, ax: Any = None) -> Any:
        """Draw how the communities flow from layer to layer. Needs the extra ``[plot]``.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import networkx as nx, nx_synclouvain as sl
        >>> found = sl.multilayer([nx.Graph(["ab"]), nx.Graph(["ab"])])
        >>> found.plot().get_xlabel()
        'layer'
        """
        successive = coupled_pairs(self._node, self._layer, ordered=True)
        return draw_flows(
            self._keys, self._layer, self._membership, successive, title=self._title(), ax=ax
        )

    def _state_nodes(self) -> list[Any]:
        return [*map(node_list(self._nodes).__getitem__, self._node.tolist())]

    def _title(self) -> str:
        count = self._membership.max(initial=-1) + 1
        sizes = f"{len(self._nodes):,} nodes in {len(self._keys):,} layers, {count:,} communities"
        return f"{sizes}, quality {self.quality:.4g}{resolution_note(self._resolution)}"

    def __repr__(self) -> str:
        return f"<MultilayerResult: {self._title()}>"

    def __getstate__(self) -> State:
        return {"version": LAYERS_VERSION, **{name: getattr(self, f"_{name}") for name in STORED}}

    def __setstate__(self, state: State) -> None:
        state = migrated_score(state, version_of(state, newest=LAYERS_VERSION))
        vars(self).update({f"_{name}": state[name] for name in STORED})
        self._membership = stored_array(state["membership"], np.int64, "membership")
        shape = self._membership.shape
        self._node = for_kernels(stored_array(state["node"], Id, "list of nodes", shape))
        self._layer = for_kernels(stored_array(state["layer"], Id, "list of layers", shape))
        fits = (self._node < len(self._nodes)).all() and (self._layer < len(self._keys)).all()
        require(fits, "its arrays do not fit each other")
