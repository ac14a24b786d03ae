"""Tracker: communities that follow a graph as it changes."""

from collections.abc import Mapping
from threading import RLock
from typing import Any

from ..inputs.any_graph import has_named_weights, read_graph
from ..inputs.edge_tables import is_edge_table, read_edge_table
from ..inputs.errors import UnknownNameError
from ..inputs.spelling import folded
from ..model.converted import ConvertedGraph
from ..model.tree_table import tree_table
from ..problem.options import check_keywords, refuse_beyond_plain_search
from ..problem.problem import prepare
from ..runtime.dtypes import distinct, every
from ..searches.run import chosen_problem
from ..searches.subdivision import check_division
from ..storage.migrations import migrated_tracker
from ..storage.versions import State, version_of
from .batch_reading import NO_CHANGE, difference, read_batch, without_isolated
from .editable_graph import Batch
from .history import History
from .label_view import LabelView
from .tracking import Settings, Tracking
from .tree import Changes

TRACKER_VERSION = 3  # of the pickle
NOT_FOR_TRACKER = ("node_weights", "fixed", "max_size", "min_size", "n_communities", "max_level")
KEPT = ("objective", "preset", "p", "n_jobs")


class Tracker:
    """Communities that follow a graph as it changes, under ids that last.

    An update moves nodes around the change, and so costs about what the change does. Once 10% of
    the graph has changed, or sooner if the communities grow weaker, it also searches all of it,
    and adopts what clearly gains. Every community stays connected. The same graph, seed and updates
    give the same ids.

    An update happens whole or not at all, even if it is interrupted. Calls from several threads
    take turns.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes, without negative weights. The tracker keeps a copy.
        An igraph graph's vertices go by their attribute `name`, else `_nx_name`, else `id`.
    above, strict : optional
        Keep the hierarchy of `subdivide`. `labels` are then its leaves.
    drop_isolated : bool
        Hold only the nodes that have an edge. A node then goes with its last one.
    **options
        `sync_louvain`'s `weight`, `objective`, `resolution`, `initial`, `preset`, `p`, `seed`,
        `n_jobs` and `progress`. ``resolution="auto"`` is chosen once, on this graph.

    Examples
    --------
    >>> import networkx as nx
    >>> tracker = Tracker(nx.barbell_graph(3, 0), seed=0)
    >>> tracker.update(add=[(6, 5), (6, 4)])
    Changes(moved={6: (None, 1)}, created=set(), dissolved=set(), changed={1}, touched={1})
    >>> tracker.members(1)
    {3, 4, 5, 6}
    """

    def __init__(
        self,
        graph: Any,
        *,
        above: int | None = None,
        strict: bool = False,
        drop_isolated: bool = False,
        **options: Any,
    ) -> None:
        if above is None and strict:
            raise ValueError("strict needs above, the size that no leaf may exceed")
        if drop_isolated not in (False, True):
            raise ValueError(f"drop_isolated must be True or False, not {drop_isolated!r}")
        above = None if above is None else check_division(above, strict)
        checked = check_keywords("Tracker", options, refused=NOT_FOR_TRACKER)
        refuse_beyond_plain_search("Tracker", checked)
        if checked.objective.reads_edges:  # Its volumes could not follow an update.
            raise ValueError(
                f"Tracker does not support objective={checked.objective.name!r}; omit it"
            )
        converted, checked = prepare(graph, checked)
        _refuse_negative(converted)
        checked = (
            chosen_problem(converted, checked).options if checked.picks_resolution else checked
        )
        kept = {name: options[name] for name in KEPT if name in options}
        settings = Settings(
            options={**kept, "resolution": checked.resolution},
            weight=_lasting_weight(checked.weight, converted),
            above=above,
            strict=bool(strict),
            drop_isolated=bool(drop_isolated),
        )
        self._lock = RLock()
        self._history = History(Tracking.begin(converted, checked, settings))
        if drop_isolated:
            nodes = every(len(converted))
            self._apply(without_isolated(self._history.current().graph, NO_CHANGE, suspects=nodes))

    @property
    def labels(self) -> Mapping[Any, int]:
        """Each node's community. This view follows the updates; `dict(labels)` is a snapshot."""
        return LabelView(self._history, self._lock)

    @property
    def quality(self) -> float:
        """The quality of the communities at the top. Reading it passes over the current edges."""
        with self._lock:
            return self._history.current().read_quality()

    @property
    def resolution(self) -> float:
        """The resolution of every update. If "auto" was passed, this is what it chose."""
        with self._lock:
            return self._history.current().options().resolution

    def members(self, id: int) -> set[Any]:
        """The nodes of a community.

        Parameters
        ----------
        id : int
            Of any depth.

        Returns
        -------
        set

        Examples
        --------
        >>> import networkx as nx
        >>> Tracker(nx.barbell_graph(3, 0), seed=0).members(0)
        {0, 1, 2}
        """
        with self._lock:
            return self._having(id).members(id)

    def parent(self, id: int) -> int | None:
        """The community above this one.

        Parameters
        ----------
        id : int

        Returns
        -------
        int or None
            None at the top.

        Examples
        --------
        >>> import networkx as nx
        >>> tracker = Tracker(nx.complete_graph(6), above=3, strict=True, seed=0)
        >>> tracker.parent(tracker.labels[5]), tracker.parent(0)
        (0, None)
        """
        with self._lock:
            return self._having(id).tree.communities[id].parent

    def tree(self) -> Any:
        """The hierarchy as a table, with each community once.

        Returns
        -------
        pandas.DataFrame
            As from `Result.tree`, and indexed by the tracker's lasting ids.

        Examples
        --------
        >>> import networkx as nx
        >>> Tracker(nx.complete_graph(4), above=2, strict=True, seed=0).tree()["depth"].to_dict()
        {0: 0, 1: 1, 2: 1}
        """
        with self._lock:
            return tree_table(self._history.current().tree_rows())

    def update(
        self,
        add: Any = (),
        remove: Any = (),
        *,
        subtract: Any = (),
        remove_nodes: Any = (),
        exact_ids: bool = False,
    ) -> Changes:
        """Apply a batch of changes. Additions come last. A bad batch raises, and changes nothing.

        Parameters
        ----------
        add : rows of (u, v) or (u, v, weight), or a table
            The weight adds to an edge that exists, and a new end is a new node. A table has the
            columns `source`, `target` and the tracker's weight, or just two, or no names. In a
            two-mode graph, u is the id of a row and v that of a column.
        remove : the same
            Each edge goes whole. Its ends stay, except under `drop_isolated`.
        subtract : the same
            The weight comes off the edge, which goes once it reaches zero. What was added can
            always be subtracted, whatever its size. More than the edge has is an error.
        remove_nodes : list of nodes
            They go with their edges.
        exact_ids : bool
            Match the ids exactly as they are spelt, as in `from_edges`.

        Returns
        -------
        Changes

        Examples
        --------
        >>> import networkx as nx
        >>> Tracker(nx.barbell_graph(3, 0), seed=0).update(remove_nodes=[5]).moved
        {5: (1, None)}
        """
        with self._lock:
            tracking = self._history.current()
            weight = tracking.settings.weight
            column = weight if weight is None or isinstance(weight, str) else "weight"
            batch = read_batch(
                tracking.graph,
                add=add,
                remove=remove,
                subtract=subtract,
                remove_nodes=remove_nodes,
                weight=column,
                exact_ids=exact_ids,
            )
            return self._apply(batch)

    def replace(self, graph: Any, *, exact_ids: bool = False) -> Changes:
        """Apply the difference between the tracker's graph and this one.

        Parameters
        ----------
        graph
            Anything that `sync_louvain` takes. It is read with the tracker's `weight`.
        exact_ids : bool
            As in `update`.

        Returns
        -------
        Changes

        Examples
        --------
        >>> import networkx as nx
        >>> Tracker(nx.barbell_graph(3, 0), seed=0).replace(nx.complete_graph(3)).dissolved
        {1}
        """
        with self._lock:
            tracking = self._history.current()
            directed = tracking.graph.edges.directed
            converted = _read_like(tracking, graph)
            _refuse_negative(converted)
            if converted.directed != directed and converted.linked_pairs:
                kind = "directed" if directed else "undirected"
                raise ValueError(f"the tracker's graph is {kind}, so graph must be {kind} too")
            return self._apply(difference(tracking.graph, converted, exact_ids))

    def _apply(self, batch: Batch) -> Changes:
        tracking = self._history.current()
        tracking.graph.check(batch)
        if tracking.settings.drop_isolated:
            losers = distinct(batch.removed.source, batch.removed.target)
            batch = without_isolated(tracking.graph, batch, suspects=losers)
        if batch.is_empty:
            return Changes()
        return self._history.apply(batch)

    def _having(self, id: int) -> Tracking:
        tracking = self._history.current()
        if id not in tracking.tree.communities:
            raise UnknownNameError(f"no community has the id {id!r}; it may have been dissolved")
        return tracking

    def __repr__(self) -> str:
        with self._lock:
            tracking = self._history.current()
            leaves = sum(not each.children for each in tracking.tree.communities.values())
            return f"<Tracker: {len(tracking.graph.index)} nodes in {leaves} communities>"

    def __getstate__(self) -> State:
        with self._lock:
            return {"version": TRACKER_VERSION, **self._history.current().to_stored()}

    def __setstate__(self, state: State) -> None:
        state = migrated_tracker(state, version_of(state, newest=TRACKER_VERSION))
        self._lock = RLock()
        self._history = History(Tracking.from_stored(state))


def _read_like(tracking: Tracking, graph: Any) -> ConvertedGraph:
    """Read a later graph as one of the tracker's kind, where it does not say so itself."""
    weight = tracking.settings.weight if has_named_weights(graph) else ...
    n_jobs = tracking.options().n_jobs
    if tracking.graph.two_mode and is_edge_table(graph):
        return read_edge_table(graph, weight, n_jobs, directed=True, bipartite=True)
    # A matrix of arcs may happen to be symmetric.
    return read_graph(graph, weight, n_jobs, directed=tracking.graph.edges.directed or None)


def _lasting_weight(given: Any, graph: ConvertedGraph) -> Any:
    """Return the weights' name in later graphs, where "weight" may have another letter case."""
    name = graph.weight_names[0]
    return name if given is ... and isinstance(name, str) and folded(name) != "weight" else given


def _refuse_negative(graph: ConvertedGraph) -> None:
    if graph.negative_edge:
        raise ValueError(f"{graph.negative_edge}, which a Tracker does not take")
