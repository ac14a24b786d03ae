"""Tracker: communities that follow a graph as it changes."""

import random
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..analysis.subdivision import check_division, subdivisions
from ..core.partition import Partition, renumber
from ..core.runtime.dtypes import NOBODY, Id, every, where
from ..driver.options import Options, check_keywords, check_options, refuse_beyond_plain_search
from ..driver.problem import prepare
from ..driver.run import run
from ..graph import CSRGraph
from ..inputs.errors import UnknownNameError
from ..inputs.graphs import is_graph_of, read_graph
from ..inputs.spelling import folded
from ..model.stored import State, check_version, require
from .batch import difference, read_batch
from .edges import EditableEdges
from .following import exact_quality, move_around, new_mover, search_all
from .graph import Batch, EditableGraph
from .hierarchy import divide_once, follow, plant
from .moving import Mover
from .tree import Changes, Community, Tree

VERSION = 1  # of the pickle
DRIFT = 0.1  # of the edges or of their weight: once so much has changed, all is searched again
REFUSED = ("node_weights", "fixed", "max_size", "min_size", "n_communities", "max_level")
KEPT = ("objective", "resolution", "preset", "p", "n_jobs")
STORED = ("options", "weight", "above", "strict", "seed", "edits_left", "weight_left")


class Tracker:
    """Communities that follow a graph as it changes, under ids that last.

    An update moves nodes around the change, and so costs about what the change does. Once 10% of
    the graph has changed, it also searches all of it, and adopts what clearly gains. Every
    community stays connected. The same graph, seed and updates give the same ids.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes, without negative weights. The tracker keeps a copy.
        An igraph graph's vertices go by their attribute `name`, else `_nx_name`, else `id`.
    above, strict : optional
        Keep the hierarchy of `subdivide`. `labels` are then its leaves.
    **options
        `sync_louvain`'s `weight`, `objective`, `resolution`, `initial`, `preset`, `p`, `seed`,
        `n_jobs` and `progress`.

    Examples
    --------
    >>> import networkx as nx
    >>> tracker = Tracker(nx.barbell_graph(3, 0), seed=0)
    >>> tracker.update(add=[(6, 5), (6, 4)])
    Changes(moved={6: (None, 1)}, created=set(), dissolved=set(), changed={1})
    >>> tracker.members(1)
    {3, 4, 5, 6}
    """

    def __init__(
        self, graph: Any, *, above: int | None = None, strict: bool = False, **options: Any
    ) -> None:
        if above is None and strict:
            raise ValueError("strict needs above, the size that no leaf may exceed")
        self._above = None if above is None else check_division(above, strict)
        checked = check_keywords("Tracker", options, *REFUSED)
        refuse_beyond_plain_search("Tracker", checked)
        converted, checked = prepare(graph, checked)
        _refuse_negative(converted)
        self._graph = EditableGraph.of(converted)
        result, nodes = run(converted, checked), every(len(converted))
        self._options = {name: options[name] for name in KEPT if name in options}
        # "weight" may have another letter case in the next graph.
        named = isinstance(result._asked.weight, str) and folded(result._asked.weight) != "weight"
        self._weight = result._asked.weight if named else checked.weight
        self._strict, self._tree = bool(strict), Tree(len(converted))
        top = Partition(result._membership.astype(Id), len(result))
        self._tree.assign_by_overlap(0, nodes, top)
        if self._above is not None and top.k:
            own, top = replace(checked, initial=None), renumber(*top)
            levels = subdivisions(converted, own, top, self._above, self._strict)
            plant(self._tree, nodes, levels, top, self._above)
        self._tree.commit([])
        self._seed, self._known = checked.draw_seed(), dict[Any, Any]()
        self._start_from(converted)

    @property
    def labels(self) -> Mapping[Any, int]:
        """Each node's community. This view follows the updates; `dict(labels)` is a snapshot."""
        return _Labels(self)

    @property
    def quality(self) -> float:
        """Of the communities at the top, on the current graph. Reading it passes over the edges."""
        if "quality" not in self._known:
            parts = self._graph, self._mover, self._tree
            self._known["quality"] = exact_quality(*parts, self._checked())
        return float(self._known["quality"])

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
        depth = self._community(id).depth
        if depth not in self._known:  # one node of each, from which the others are reached
            ids, first = np.unique(self._tree.label[depth], return_index=True)
            self._known[depth] = dict(zip(ids.tolist(), first.tolist(), strict=True))
        nodes = self._graph.edges.reached(self._tree.label[depth], self._known[depth][id])
        return set(map(self._graph.names.__getitem__, nodes.tolist()))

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
        return self._community(id).parent

    def update(
        self, add: Any = (), remove: Any = (), *, remove_nodes: Any = (), exact_ids: bool = False
    ) -> Changes:
        """Apply a batch of changes. Removals come first. A bad batch raises, and changes nothing.

        Parameters
        ----------
        add : rows of (u, v) or (u, v, weight), or a table
            The weight adds to an edge that exists, and a new end is a new node. A table has the
            columns `source`, `target` and the tracker's weight, or just two, or no names.
        remove : the same
            Each edge goes whole, and its ends stay.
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
        weight = self._weight if self._weight is None or isinstance(self._weight, str) else "weight"
        return self._apply(read_batch(self._graph, add, remove, remove_nodes, weight, exact_ids))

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
        hosted = is_graph_of("networkx", graph) or is_graph_of("igraph", graph)
        directed = self._graph.edges.directed
        converted = read_graph(
            graph,
            self._weight if hosted else ...,
            self._checked().n_jobs,
            directed=directed or None,  # A matrix of arcs may happen to be symmetric.
        )
        _refuse_negative(converted)
        if converted.is_directed() != directed and len(converted._indices):
            kind = "directed" if directed else "undirected"
            raise ValueError(f"the tracker's graph is {kind}, so graph must be {kind} too")
        return self._apply(difference(self._graph, converted, exact_ids))

    def __repr__(self) -> str:
        count = sum(not community.children for community in self._tree.communities.values())
        return f"<Tracker: {len(self._graph.index)} nodes in {count} communities>"

    def _apply(self, batch: Batch) -> Changes:
        graph, tree, (removed, gone, new, added) = self._graph, self._tree, batch
        graph.check(batch)
        with np.errstate(over="ignore"):
            if not np.isfinite(4 * (added.weight.sum() + self._weight_left / DRIFT)):
                raise ValueError("the weights add up to more than a float holds; scale them down")
        if not (len(removed.source) or len(added.source) or len(gone) or new):
            return Changes()
        self._seed, self._known = random.Random(self._seed).getrandbits(62), {}
        options = self._checked()
        graph.apply(batch)
        tree.reserve_nodes(len(graph.names))
        tree.assign(0, gone, NOBODY)
        move_around(graph, self._mover, tree, batch, options, self._seed)

        # Where nodes move much, the communities are giving way. So their edges count as changed.
        unsettled = graph.edges.degrees(tree.moved(0)).sum() / 2 + len(gone) + len(new)
        self._edits_left -= len(removed.source) + len(added.source) + float(unsettled)
        self._weight_left -= float(removed.weight.sum() + added.weight.sum())
        if drifted := min(self._edits_left, self._weight_left) < 0:
            nodes, converted = search_all(graph, tree, options, self._seed)
        if self._above is not None:
            divide = partial(divide_once, graph, options, self._above, self._strict)
            follow(graph.edges, tree, batch.ends(), removed, self._above, divide)
        changes = tree.commit(graph.names)
        if drifted:
            graph.keep_nodes(nodes, converted)
            tree.keep_nodes(nodes)
            self._start_from(converted)
        return changes

    def _start_from(self, converted: CSRGraph) -> None:
        self._mover = new_mover(self._graph, converted, self._tree, self._checked())
        self._edits_left = DRIFT * (len(converted._indices) / 2 + len(converted))
        self._weight_left = DRIFT * converted._total / (1 if converted.is_directed() else 2)

    def _checked(self) -> Options:
        if "options" not in self._known:
            self._known["options"] = check_options({**self._options, "seed": self._seed})
        return self._known["options"]

    def _community(self, id: int) -> Community:
        if id not in self._tree.communities:
            raise UnknownNameError(f"no community has the id {id!r}; it may have been dissolved")
        return self._tree.communities[id]

    def __getstate__(self) -> State:
        return {
            "version": VERSION,
            **{name: getattr(self, f"_{name}") for name in STORED},
            "names": self._graph.names,
            "two_mode": self._graph.two_mode,
            "edges": self._graph.edges.to_stored(),
            "mover": self._mover.to_stored(),
            "tree": self._tree.to_stored(),
        }

    def __setstate__(self, state: State) -> None:
        check_version(state, VERSION)
        vars(self).update({f"_{name}": copy(state[name]) for name in STORED}, _known={})
        names, edges = list(state["names"]), EditableEdges.from_stored(state["edges"])
        require(len(edges.loop) >= len(names), "it lacks nodes")
        self._mover = Mover.from_stored(state["mover"], len(names))
        self._tree = Tree.from_stored(state["tree"], len(names))
        present = where(self._tree.leaf != NOBODY)
        self._graph = EditableGraph(names, present, edges, state["two_mode"])


class _Labels(Mapping[Any, int]):
    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker

    def __getitem__(self, node: Any) -> int:
        return int(self._tracker._tree.leaf[self._tracker._graph.index[node]])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._tracker._graph.index)

    def __len__(self) -> int:
        return len(self._tracker._graph.index)

    def __repr__(self) -> str:
        return repr(dict(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def _refuse_negative(graph: CSRGraph) -> None:
    if graph._strengths.negative:
        raise ValueError(f"{graph._strengths.negative}, which a Tracker does not take")
