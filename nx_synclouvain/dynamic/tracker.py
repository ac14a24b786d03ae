"""Tracker: communities that follow a graph as it changes."""

import math
import random
from collections import Counter
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import astuple, replace
from typing import Any

import numpy as np

from ..adapters.any_graph import is_graph_of, read_graph
from ..adapters.build import check_size, graph_from_edges
from ..adapters.errors import UnknownNameError
from ..analysis.subdivision import check_division, subdivisions
from ..core.graph.local import LocalGraph
from ..core.graph.quality import weight_inside
from ..core.multilevel.context import Context
from ..core.multilevel.warm_start import best_partition
from ..core.partition import Partition, lift, overlay, renumber
from ..core.runtime.dtypes import NOBODY, Id, Ids, distinct, every, where
from ..core.runtime.threads import Threads
from ..driver.options import (
    Options,
    check_keywords,
    check_options,
    refuse_beyond_plain_search,
)
from ..driver.problem import local_problem, prepare
from ..driver.run import run
from ..graph import CSRGraph
from ..model.edges import Edges
from ..model.stored import State, check_version, require, stored_array
from .batch import Batch, difference, read_batch
from .connectivity import reconnect
from .edges import EditableEdges
from .hierarchy import follow, plant
from .moving import Mover
from .tree import Changes, Community, Tree

VERSION = 1  # of the pickle
DRIFT = 0.1  # of the edges or of their weight: once so much has changed, all is searched again
REFUSED = ("node_weights", "fixed", "max_size", "min_size", "n_communities", "max_level")
STORED = (
    "options",
    "weight",
    "above",
    "strict",
    "two_mode",
    "names",
    "seed",
    "edits_left",
    "weight_left",
)
KEPT = ("objective", "resolution", "preset", "p", "n_jobs")


class Tracker:
    """Communities that follow a graph as it changes, under ids that last.

    An update moves nodes around the change, and so costs about what the change does. Once 10% of
    the graph has changed, it also searches all of it, and adopts what clearly gains. Every
    community stays connected. The same graph, seed and updates give the same ids.

    Parameters
    ----------
    graph
        Anything that `sync_louvain` takes, without negative weights. The tracker keeps a copy.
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
        converted, checked = prepare(graph, _checked(options))
        _refuse_negative(converted)
        self._options = {name: options[name] for name in KEPT if name in options}
        self._strict, self._two_mode = bool(strict), converted._first_side is not None
        result = run(converted, checked)
        self._weight = (
            result._asked.weight if isinstance(result._asked.weight, str) else checked.weight
        )
        self._names, self._tree = converted.nodes, Tree(len(converted))
        top, nodes = Partition(result._membership.astype(Id), len(result)), every(len(converted))
        self._tree.assign_by_overlap(0, nodes, top)
        if self._above is not None and top.k:
            own, top = replace(checked, initial=None), renumber(*top)
            levels = subdivisions(converted, own, top, self._above, self._strict)
            plant(self._tree, nodes, levels, top, self._above)
        self._tree.commit([])
        self._seed, self._known = checked.draw_seed(), dict[Any, Any]()
        self._index = dict(zip(self._names, range(len(converted)), strict=True))
        self._start_from(converted)

    @property
    def labels(self) -> Mapping[Any, int]:
        """Each node's community. This view follows the updates; `dict(labels)` is a snapshot."""
        return _Labels(self)

    @property
    def quality(self) -> float:
        """Of the communities at the top, on the current graph. Reading it passes over the edges."""
        if "quality" not in self._known:
            self._known["quality"] = self._score()
        return float(self._known["quality"])

    def members(self, id: int) -> set[Any]:
        """The nodes of a community, at any depth."""
        depth = self._community(id).depth
        if depth not in self._known:  # one node of each, from which the others are reached
            ids, first = np.unique(self._tree.label[depth], return_index=True)
            self._known[depth] = dict(zip(ids.tolist(), first.tolist(), strict=True))
        nodes = self._edges.reached(self._tree.label[depth], self._known[depth][id])
        return set(map(self._names.__getitem__, nodes.tolist()))

    def parent(self, id: int) -> int | None:
        """The community above this one, or None at the top."""
        return self._community(id).parent

    def update(self, add: Any = (), remove: Any = (), *, remove_nodes: Any = ()) -> Changes:
        """Apply a batch of changes. Removals come first. A bad batch raises, and changes nothing.

        Parameters
        ----------
        add : rows of (u, v) or (u, v, weight), or a table of those columns
            The weight adds to an edge that exists, and a new end is a new node.
        remove : the same
            Each edge goes whole, and its ends stay.
        remove_nodes : list of nodes
            They go with their edges.

        Returns
        -------
        Changes
        """
        count = len(self._names)
        return self._apply(read_batch(self._edges, self._index, count, add, remove, remove_nodes))

    def replace(self, graph: Any) -> Changes:
        """Apply the difference between the tracker's graph and this one.

        Parameters
        ----------
        graph
            Anything that `sync_louvain` takes. It is read with the tracker's `weight`.

        Returns
        -------
        Changes
        """
        hosted = is_graph_of("networkx", graph) or is_graph_of("igraph", graph)
        converted, _ = read_graph(graph, self._weight if hosted else ..., self._checked().n_jobs)
        _refuse_negative(converted)
        if converted.is_directed() != self._edges.directed and len(converted._indices):
            if not (self._edges.directed and not hosted and not isinstance(graph, CSRGraph)):
                kind = "directed" if self._edges.directed else "undirected"
                raise ValueError(f"the tracker's graph is {kind}, so graph must be {kind} too")
            from ..adapters.matrices import from_scipy  # a matrix that happens to be symmetric

            converted = from_scipy(graph, directed=True)
        return self._apply(difference(self._edges, self._index, len(self._names), converted))

    def __repr__(self) -> str:
        count = sum(not community.children for community in self._tree.communities.values())
        return f"<Tracker: {len(self._index)} nodes in {count} communities>"

    def _apply(self, batch: Batch) -> Changes:
        removed, gone, new, added = batch
        self._check(batch)
        touched = distinct(*removed[:2], *added[:2])
        if not (len(touched) or len(gone) or new):
            return Changes()
        edges, tree, first = self._edges, self._tree, len(self._names)
        self._seed, self._known = random.Random(self._seed).getrandbits(62), {}
        self._index.update(zip(new, range(first, first + len(new)), strict=True))
        self._names += new
        for i in gone.tolist():
            del self._index[self._names[i]]
        edges.reserve_nodes(len(self._names))
        tree.reserve_nodes(len(self._names))
        edges.remove(removed.source, removed.target)
        edges.add(added)
        tree.assign(0, gone, NOBODY)

        self._move_around(batch, distinct(touched, np.arange(first, len(self._names), dtype=Id)))
        # Where nodes move much, the communities are giving way. So their edges count as changed.
        unsettled = edges.degrees(tree.moved(0)).sum() / 2 + len(gone) + len(new)
        self._edits_left -= len(removed.source) + len(added.source) + float(unsettled)
        self._weight_left -= float(removed.weight.sum() + added.weight.sum())
        searched = self._search_all() if min(self._edits_left, self._weight_left) < 0 else None
        if self._above is not None:
            follow(edges, tree, touched, removed, self._above, self._divide)
        changes = tree.commit(self._names)
        if searched is not None:
            self._renumber(*searched)
        return changes

    def _check(self, batch: Batch) -> None:
        check_size(len(self._names) + len(batch.new))
        with np.errstate(over="ignore"):
            if not np.isfinite(4 * (batch.added.weight.sum() + self._weight_left / DRIFT)):
                raise ValueError("the weights add up to more than a float holds; scale them down")
        count = len(self._names)
        for side, ends in enumerate(batch.added[:2] if self._two_mode else ()):
            for row, i in enumerate(ends.tolist()):
                node = self._names[i] if i < count else batch.new[i - count]
                if not (isinstance(node, tuple) and len(node) == 2 and node[0] == side):
                    raise ValueError(
                        f"in a two-mode graph an edge leads from (0, id) to (1, id), but row {row} "
                        f"has {node!r} as its {('first', 'second')[side]} end"
                    )

    def _move_around(self, batch: Batch, touched: Ids) -> None:
        mover, tree, edges, n = self._mover, self._tree, self._edges, len(self._names)
        mover.add_nodes(n - len(batch.new), self._volumes_of(batch.new))
        mover.add_weight(batch.removed, -1, edges.directed)
        mover.add_weight(batch.added, 1, edges.directed)
        mover.remove_nodes(batch.gone)
        visited = mover.move(edges, n, np.setdiff1d(touched, batch.gone, True), self._seed)
        old = tree.label[0][visited]
        present = (old != NOBODY) | (visited >= n - len(batch.new))
        moved = visited[present & ((old != mover.id_of[mover.label[visited]]) | (old == NOBODY))]
        slots, old = mover.label[moved], tree.label[0][moved]
        # A new slot takes the id of a community that has moved there whole, and else a new one.
        unnamed, staying = mover.id_of[slots] == NOBODY, set(mover.id_of[slots].tolist())
        pairs = Counter(zip(slots[unnamed].tolist(), old[unnamed].tolist(), strict=True))
        for (slot, c), size in pairs.most_common():
            whole = c != NOBODY and c not in staying and size == tree.communities[c].size
            if whole and mover.id_of[slot] == NOBODY:
                mover.id_of[slot] = c
        for slot in np.unique(slots[mover.id_of[slots] == NOBODY]).tolist():
            mover.id_of[slot] = tree.create(0, None)
        tree.assign(0, moved, mover.id_of[slots])
        for nodes, community in reconnect(edges, tree, 0, batch.removed):
            mover.split_off(nodes, community)

    def _search_all(self) -> tuple[Ids, CSRGraph]:
        """Returns the nodes that there are, and their graph."""
        nodes = self._by_side(where(self._tree.label[0] != NOBODY))
        graph, options = self._subgraph(nodes), self._checked()
        if len(nodes):
            ids, start = np.unique(self._tree.label[0][nodes], return_inverse=True)
            problem = local_problem(graph, options)
            with problem.open(options.resolution) as opened:
                context = Context(problem.configure(opened), self._seed)
                found = best_partition(opened, context, Partition(start.astype(Id), len(ids)))
            self._tree.assign_by_overlap(0, nodes, found)
        return nodes, graph

    def _renumber(self, nodes: Ids, graph: CSRGraph) -> None:
        """Frees the indices of the nodes that are gone."""
        if not np.array_equal(nodes, every(len(self._names))):
            self._names = [*map(self._names.__getitem__, nodes.tolist())]
            self._index = dict(zip(self._names, range(len(nodes)), strict=True))
        self._tree.keep_nodes(nodes)
        del self._edges, self._mover
        self._start_from(graph)

    def _start_from(self, graph: CSRGraph) -> None:
        self._edges, options = EditableEdges.of(graph), self._checked()
        self._edits_left = DRIFT * (len(graph._indices) / 2 + len(graph))
        self._weight_left = DRIFT * graph._total / (1 if graph.is_directed() else 2)
        ids, label = np.unique(self._tree.label[0], return_inverse=True)
        if options.objective == "cpm":
            volume, scale = self._volumes_of(self._names), 0.0
        else:
            scale = math.sqrt(options.resolution) / math.sqrt(graph._total or 1.0)
            volume = graph._strengths.out_in * (2 * graph._strengths.peak * scale)
        self._mover = Mover(volume, scale, label.astype(Id), ids)

    def _volumes_of(self, nodes: list[Any]) -> np.ndarray:
        """Without their edges."""
        options, volume = self._checked(), np.zeros((len(nodes), 2))
        if options.objective == "cpm":
            sides = [node[0] for node in nodes] if self._two_mode else [[0], [1]]
            volume[np.arange(len(nodes)), sides] = math.sqrt(options.resolution)
        return volume

    def _divide(self, nodes: Ids, partition: Partition) -> Partition:
        """A second turn cuts what would not split, if the leaves are strict."""
        order = np.searchsorted(nodes, self._by_side(nodes))
        graph, found = self._subgraph(nodes[order]), renumber(partition.label[order], partition.k)
        coarse, options = found, self._checked()
        found = next(subdivisions(graph, options, coarse, self._above or 1, False), coarse)
        whole = np.bincount(lift(coarse, found).label).take(coarse.label) == 1
        if self._strict and whole.any():
            alone = renumber(
                np.where(whole, coarse.label, every(len(nodes)) + Id(coarse.k)), 2 * len(nodes)
            )
            cut = [alone, *subdivisions(graph, options, alone, self._above or 1, True)][-1]
            found = overlay(found, Partition(np.where(whole, cut.label, Id(0)), cut.k))
        return Partition(found.label[order.argsort()], found.k)

    def _by_side(self, nodes: Ids) -> Ids:
        if not self._two_mode:
            return nodes
        return nodes[np.argsort([self._names[i][0] for i in nodes.tolist()], kind="stable")]

    def _subgraph(self, nodes: Ids) -> CSRGraph:
        (source, target, weight), place = self._edges.leaving(nodes), np.zeros(len(self._names), Id)
        place[nodes] = every(len(nodes)) + Id(1)
        source, target = place[source], place[target]
        if not target.all():
            source, target, weight = Edges(source, target, weight).only(target > 0)
        graph = graph_from_edges(
            range(len(nodes)),
            source - 1,
            target - 1,
            weight,
            self._edges.directed,
            n_jobs=self._checked().n_jobs,
        )
        if not self._two_mode:
            return graph
        return replace(graph, _first_side=sum(self._names[i][0] == 0 for i in nodes.tolist()))

    def _score(self) -> float:
        edges, options, label = self._edges, self._checked(), self._tree.label[0]
        nodes, twice = where(label != NOBODY), 1 if edges.directed else 2
        with Threads(options.n_jobs, 0) as threads:
            graph = LocalGraph(self._mover.volume, 0.0, False, 0, threads, edges.arcs.rows)
            inside = weight_inside(graph, label, nodes).sum() / 2 + twice * edges.loop.sum()
        if options.objective == "cpm":
            out, into = self._mover.volume[nodes].T
            unit = 1.0
        else:
            out, into = edges.strengths(nodes)
            if not (total := out.sum()):
                return 0.0
            out, unit = out * (options.resolution / total), 1 / total
        community = np.unique(label[nodes], return_inverse=True)[1]
        return float((inside - np.bincount(community, out) @ np.bincount(community, into)) * unit)

    def _checked(self) -> Options:
        if "options" not in self._known:
            self._known["options"] = check_options({**self._options, "seed": self._seed})
        return self._known["options"]

    def _community(self, id: int) -> Community:
        if id not in self._tree.communities:
            raise UnknownNameError(f"no community has the id {id!r}; it may have been dissolved")
        return self._tree.communities[id]

    def __getstate__(self) -> State:
        mover, tree = self._mover, self._tree
        return {
            "version": VERSION,
            **{name: getattr(self, f"_{name}") for name in STORED},
            "edges": self._edges.to_stored(),
            "mover": (
                mover.volume,
                mover.scale,
                mover.label,
                mover.id_of,
                mover.totals,
                mover.slots,
            ),
            "labels": (tree.leaf, *tree.label),
            "communities": {c: astuple(community) for c, community in tree.communities.items()},
            "next_id": tree.next_id,
        }

    def __setstate__(self, state: State) -> None:
        check_version(state, VERSION)
        vars(self).update({f"_{name}": copy(state[name]) for name in STORED}, _known={})
        n, self._edges = len(self._names), EditableEdges.from_stored(state["edges"])
        self._mover = Mover.from_stored(state["mover"], n)
        leaf, *labels = (stored_array(label, Id, "labels").copy() for label in state["labels"])
        require(all(len(a) >= n for a in (leaf, *labels, self._edges.loop)), "it lacks nodes")
        communities = {c: Community(*fields) for c, fields in state["communities"].items()}
        self._tree = Tree.restored(leaf, labels, communities, state["next_id"])
        self._index = {self._names[i]: i for i in where(leaf != NOBODY).tolist()}


class _Labels(Mapping[Any, int]):
    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker

    def __getitem__(self, node: Any) -> int:
        return int(self._tracker._tree.leaf[self._tracker._index[node]])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._tracker._index)

    def __len__(self) -> int:
        return len(self._tracker._index)

    def __repr__(self) -> str:
        return repr(dict(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def _checked(options: dict[str, Any]) -> Options:
    checked = check_keywords("Tracker", options, *REFUSED)
    refuse_beyond_plain_search("Tracker", checked)
    return checked


def _refuse_negative(graph: CSRGraph) -> None:
    if graph._strengths.negative:
        raise ValueError(f"{graph._strengths.negative}, which a Tracker does not take")
