"""What is released stays: public signatures may only grow, and stored pickles open whole."""

import inspect
import pickle
import pickletools
from operator import attrgetter
from pkgutil import resolve_name

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from _nx_synclouvain import EXTRA_PARAMETERS
from helpers import ROOT, triangles
from nx_synclouvain.plugins.networkx import HAS_OWN_LEIDEN
from nx_synclouvain.storage.migrations import migrated_tracker

LOUVAIN = "G, weight='weight', resolution=1, threshold=1e-7"
CONSTRAINTS = "fixed=None, max_size=None, min_size=None, n_communities=None"
LEIDEN = "G, *, weight='weight', resolution=1.0, seed=None, metric='cpm', theta=0.01"
EARLY_LEIDEN = "G, weight='weight', resolution=1"  # This is the form of NetworkX 3.6.
SIGNATURES = {
    ":sync_louvain": "graph, *, weight=..., objective='modularity', resolution=1.0, "
    f"node_weights=None, initial=None, {CONSTRAINTS}, preset='balanced', p=0.8, threshold=1e-7, "
    "max_level=None, seed=None, n_jobs=None, progress=False",
    ":from_networkx": "G, weight='weight'",
    ":from_igraph": "g, weights=...",
    ":from_scipy": "matrix, *, directed=None",
    ":from_adjacency": "table, *, directed=None, labels=...",
    ":from_biadjacency": "table, *, labels=...",
    ":from_edges": "source, target, weights=None, directed=False, *, bipartite=False, "
    "exact_ids=False",
    ":subdivide": "graph, above, strict=False, **options",
    ":sync_louvain_batch": "graphs, **options",
    ":Result.tree": "self",
    ":Tracker.tree": "self",
    ":consensus": "graph, *, runs=20, partitions=None, **options",
    ":resolution_profile": "graph, resolutions=None, *, runs=3, **options",
    ":plot": "graph, result, *, ax=None, pos=None, color=None",
    ":confidence": "graph, result, *, runs=8, **options",
    ":community_graph": "graph, result",
    ":summary": "graph, communities, *, by=None",
    ":node_roles": "graph, partition",
    ":overlapping_communities": "graph, partition",
    ":significance": "graph, result, *, runs=20, null=None, **options",
    ":multilayer": "layers, *, coupling=1.0, ordered=True, layer_weights=None, **options",
    ":CSRGraph.is_directed": "self",
    ":Result.to_dict": "self, like=None",
    ":Result.to_series": "self, index=None",
    ":Result.to_frame": "self",
    ":Tracker": "graph, *, above=None, strict=False, drop_isolated=False, **options",
    ":Tracker.update": "self, add=(), remove=(), *, subtract=(), remove_nodes=()",
    ":Tracker.replace": "self, graph",
    ":Tracker.members": "self, id",
    ":Tracker.parent": "self, id",
    ":tl.sync_louvain": "adata, resolution=1.0, *, key_added='synclouvain', restrict_to=None, "
    "neighbors_key=None, obsp=None, random_state=0, copy=False, **options",
    ".searches.profile:ResolutionProfile.plot": "self, ax=None",
    ".searches.profile:ResolutionProfile.plot_tree": "self, ax=None",
    ".layers.result:MultilayerResult.plot": "self, ax=None",
    ".layers.result:MultilayerResult.to_frame": "self",
    ".plugins.networkx:louvain_communities": f"{LOUVAIN}, max_level=None, seed=None, **extras",
    ".plugins.networkx:louvain_partitions": f"{LOUVAIN}, seed=None, **extras",
    ".plugins.networkx:leiden_communities": f"{LEIDEN}, max_level=None, **extras"
    if HAS_OWN_LEIDEN
    else f"{EARLY_LEIDEN}, max_level=None, seed=None, **extras",
    ".plugins.networkx:leiden_partitions": f"{LEIDEN}, **extras"
    if HAS_OWN_LEIDEN
    else f"{EARLY_LEIDEN}, seed=None, **extras",
    ".plugins.networkx:modularity": "G, communities, weight='weight', resolution=1",
    ".plugins.igraph:community_sync_louvain": "self, weights=None, return_levels=False, "
    "resolution=1, *, objective_function='modularity', node_weights=None, initial_membership=None, "
    f"{CONSTRAINTS}, preset='balanced', p=0.8, seed=None, n_jobs=None, progress=False",
    ".distributed:sync_louvain": "edges, *, source='source', target='target', weight=None, "
    "directed=False, objective='modularity', resolution=1.0, preset='fast', seed=None, "
    "client=None, local_edges=50_000_000, block_edges=3_000_000, levels=True, progress=False",
}
STORED = {
    f"{path.stem}: {name}": case
    for path in sorted((ROOT / "tests" / "data").glob("format-*.pickle"))
    for name, case in pickle.loads(path.read_bytes()).items()
}


def has_only_grown(released, function):
    old, new = (
        [(p.name, p.kind, p.default) for p in inspect.signature(f).parameters.values()]
        for f in (eval(f"lambda {released}: None"), function)
    )
    by_position = [p for p in old if p[1] == inspect.Parameter.POSITIONAL_OR_KEYWORD]
    required = [p for p in new if p not in old and p[2] is inspect.Parameter.empty]
    return new[: len(by_position)] == by_position and all(p in new for p in old) and not required


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_released_signature_has_only_grown(name):
    if "distributed" in name:
        pytest.importorskip("dask.distributed")
    assert has_only_grown(SIGNATURES[name], resolve_name(f"nx_synclouvain{name}"))


def test_every_public_function_and_method_is_guarded():
    for name in set(sl.__all__) - {"tl"}:
        public = getattr(sl, name)
        if not inspect.isclass(public):
            assert f":{name}" in SIGNATURES
            continue
        for method, _ in inspect.getmembers(public, inspect.isfunction):
            assert method.startswith("_") or f":{name}.{method}" in SIGNATURES


def test_a_break_is_told_from_growth():
    assert has_only_grown("a, b=1", lambda a, b=1, *, c=2: None)
    for broken in (lambda a: 0, lambda a, b=2: 0, lambda a, c=0, b=1: 0, lambda a, b=1, *, c: 0):
        assert not has_only_grown("a, b=1", broken)


def test_the_backend_keeps_its_extras_and_its_config():
    extras = {"objective", "node_weights", "initial", "preset", "p", "n_jobs", "progress"}
    extras |= {"fixed", "max_size", "min_size", "n_communities"}
    assert extras <= EXTRA_PARAMETERS.keys()
    assert {"preset": "balanced", "n_jobs": None}.items() <= nx.config.backends.synclouvain.items()


@pytest.mark.parametrize("name", STORED)
def test_a_stored_result_opens_whole(name):
    shown = STORED[name]["shown"]
    for stored in STORED[name]["results"]:
        for result in (pickle.loads(stored), pickle.loads(pickle.dumps(pickle.loads(stored)))):
            assert (result.nodes, result.communities) == (shown["nodes"], shown["communities"])
            assert result.membership.tolist() == shown["membership"]
            assert [level.tolist() for level in result.levels] == shown["levels"]
            assert result.quality == shown["quality"]


@pytest.mark.parametrize("name", STORED)
def test_a_stored_graph_is_searched_from_its_stored_result(name):
    case = STORED[name]
    graph, start = pickle.loads(case["graph"]), pickle.loads(case["results"][0])
    assert (graph.nodes, graph.is_directed()) == (case["shown"]["nodes"], case["directed"])
    assert sl.sync_louvain(graph, initial=start, **case["options"]).quality >= start.quality - 1e-12
    if "objective" in case["options"]:
        with pytest.raises(ValueError, match=r"edge \(3, 7\).*negative"):
            sl.sync_louvain(graph)
    elif len(graph):
        assert nx.community.modularity(graph, start.communities) == pytest.approx(start.quality)


@pytest.mark.parametrize("path", sorted((ROOT / "tests" / "data").glob("others-*.pickle")))
def test_the_other_stored_classes_open_whole(path):
    stored = pickle.loads(path.read_bytes())
    for pickled, shown in stored.values():
        opened = pickle.loads(pickled)
        for name, value in shown.items():
            assert np.all(attrgetter(name)(opened) == value)
    tracker = pickle.loads(stored["Tracker"][0])
    assert tracker.update(add=[("Hugo", "Cosette")]).moved["Hugo"][0] is None
    assert {"Hugo", "Cosette"} <= tracker.members(tracker.parent(tracker.labels["Cosette"]))


def test_a_profile_of_the_first_format_is_drawn_with_its_own_best():
    pytest.importorskip("matplotlib")
    stored = pickle.loads((ROOT / "tests" / "data" / "others-3.pickle").read_bytes())
    profile = pickle.loads(stored["ResolutionProfile"][0])
    for ax, best in ((profile.plot(), "best"), (profile.plot_tree(), "best, in green")):
        assert ax.get_title("right") == f"{best}: resolution {profile.best.resolution:.3g}"


def test_a_pickle_names_no_private_class():
    graph = sl.from_networkx(triangles())
    words = [
        str(word)
        for _, word, _ in pickletools.genops(pickle.dumps([graph, sl.sync_louvain(graph)]))
    ]
    assert {w for w in words if "synclouvain" in w} == {
        "nx_synclouvain.graph",
        "nx_synclouvain.result",
    }


def test_a_pickle_from_a_later_release_is_refused():
    graph = sl.from_networkx(triangles())
    for kept in (graph, sl.sync_louvain(graph)):
        with pytest.raises(pickle.UnpicklingError, match=r"format 99.*upgrade"):
            kept.__setstate__({**kept.__getstate__(), "version": 99})


def test_loading_reads_all_that_is_stored():
    class Watched(dict):
        def __getitem__(self, key):
            unread.discard(key)
            return super().__getitem__(key)

    graph = sl.from_networkx(triangles())
    for kept in (sl.sync_louvain(graph), sl.Tracker(graph), sl.multilayer([graph])):
        state = kept.__getstate__()
        unread = set(state) - {"version"}
        kept.__setstate__(Watched(state))
        assert not unread


@pytest.mark.parametrize("directed", [False, True])
def test_a_tracker_of_the_first_format_gets_the_budget_that_a_new_one_has(directed):
    G = nx.gnm_random_graph(30, 90, seed=0, directed=directed)
    G.add_edge(3, 3, weight=0.25)
    state = sl.Tracker(G, seed=0).__getstate__()
    added = {name: state.pop(name) for name in ("loss_left", "inside_share")}
    migrated = migrated_tracker(state, version=1)
    assert {name: migrated[name] for name in added} == pytest.approx(added)
