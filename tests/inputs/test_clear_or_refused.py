"""What can mean only one thing is read silently, and what could mean two is refused."""

import io
import pickle

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl

ig = pytest.importorskip("igraph")
pd = pytest.importorskip("pandas")
pl = pytest.importorskip("polars")
pa = pytest.importorskip("pyarrow")

pytestmark = pytest.mark.filterwarnings("error")

CAVES = nx.relabel_nodes(nx.ring_of_cliques(3, 4), dict(enumerate("abcdefghijkl")))
TRUTH = {frozenset("abcd"), frozenset("efgh"), frozenset("ijkl")}
TABLE = nx.to_pandas_adjacency(CAVES, dtype=int)
EDGES = nx.to_pandas_edgelist(CAVES)
CLUBS = "user,chess,choir,rowing\n104,1,1,0\n102,0,0,1\n103,0,0,1\n101,1,1,0\n"


def found(graph, **options):
    return set(map(frozenset, sl.sync_louvain(graph, seed=0, **options).communities))


def read(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def reordered(G):
    H = nx.Graph()
    H.add_nodes_from(np.random.default_rng(0).permutation(list(G)).tolist())
    H.add_edges_from(G.edges)
    return H


def named(G, attribute="name"):
    return ig.Graph.from_networkx(G, vertex_attr_hashable=attribute)


# What can only mean one thing is read that way.


def test_a_table_keeps_its_labels():
    assert found(TABLE) == TRUTH


@pytest.mark.parametrize("spelling", [str.upper, " {}".format])
def test_a_header_in_another_spelling(spelling):
    assert found(sl.from_adjacency(TABLE.rename(columns=spelling))) == TRUTH


@pytest.mark.parametrize("directed", [None, True])
def test_totals_are_no_node(directed):
    table = TABLE.assign(Total=TABLE.sum(axis=1))
    table.loc["Total"] = table.sum()
    assert found(sl.from_adjacency(table, directed=directed)) == TRUTH


def test_empty_rows_and_a_trailing_separator():
    assert (
        found(sl.from_adjacency(read(TABLE.to_csv().replace("\n", ",\n") + "," * 13 + "\n")))
        == TRUTH
    )
    edges = read(EDGES.to_csv(index=False) + ",\n")
    assert found(sl.from_edges(edges.source, edges.target)) == TRUTH


def test_a_space_after_each_comma():
    assert found(sl.from_edges(EDGES.source, " " + EDGES.target)) == TRUTH


def test_weights_under_their_usual_names():
    G = nx.Graph()
    G.add_weighted_edges_from(
        ((u, v, 9 if u // 4 == v // 4 else 0.1) for u, v in nx.complete_graph(12).edges), "Weight"
    )
    assert len(found(G)) == 3
    g = ig.Graph.TupleList(G.edges(data="Weight"), weights=True)
    assert len(found(g)) == 3 and len(found(g, weight=None)) == 1
    assert len(g.community_sync_louvain()) == 1  # the method keeps igraph's rule


def test_rounding_does_not_make_a_graph_directed():
    matrix = np.corrcoef(np.random.default_rng(0).normal(size=(60, 100))).clip(0)
    assert (matrix != matrix.T).any() and not sl.from_scipy(matrix).is_directed()


def test_minus_one_is_no_label():
    assert found(CAVES, fixed=np.array([0] + [-1] * 10 + [1])) == TRUTH


@pytest.mark.parametrize("attribute", ["name", "_nx_name", "id"])
def test_igraph_layers_match_by_name(attribute):
    layers = [named(G, attribute) for G in (CAVES, reordered(CAVES))]
    assert sl.multilayer(layers, seed=0).flexibility == dict.fromkeys(CAVES, 0)


def test_igraph_names_last_from_graph_to_graph():
    today, tomorrow = named(CAVES), named(reordered(CAVES))
    yesterday = sl.sync_louvain(today, seed=0)
    assert sl.sync_louvain(tomorrow, fixed=yesterday, seed=0).quality == pytest.approx(
        yesterday.quality
    )
    tracker = sl.Tracker(today, seed=0)
    assert not tracker.replace(tomorrow).moved
    tracker.update(add=[("a", "g")])
    assert set(tracker.labels) == set(CAVES)


def test_a_trackers_table_has_the_trackers_weight():
    G = nx.Graph()
    G.add_weighted_edges_from(((u, v, 1) for u, v in CAVES.edges), "amount")
    tracker = sl.Tracker(G, weight="amount", seed=0)
    tracker.update(add=pd.DataFrame({"source": ["a"], "target": ["g"], "amount": [50]}))
    assert tracker.labels["a"] == tracker.labels["g"]


@pytest.mark.parametrize("attribute", ["name", "_nx_name", "id"])
def test_every_form_of_an_igraph_partition_goes_by_name(attribute):
    today, tomorrow = named(CAVES, attribute), named(reordered(CAVES), attribute)
    result = sl.sync_louvain(today, seed=0)
    stored = pickle.loads(pickle.dumps(sl.from_igraph(tomorrow)))
    for partition in (result, today.community_sync_louvain(seed=0)):
        for graph in (tomorrow, stored, reordered(CAVES)):
            assert sl.summary(graph, partition).quality.sum() == pytest.approx(result.quality)
        again = tomorrow.community_sync_louvain(fixed=partition)
        assert again.modularity == pytest.approx(result.quality)
    labels = sl.sync_louvain(tomorrow, seed=0).to_dict(like=result)
    before = dict(zip(today.vs[attribute], result.membership, strict=True))
    assert {tomorrow.vs[v][attribute]: label for v, label in labels.items()} == before
    assert not any(sl.multilayer([sl.from_igraph(today), stored], seed=0).flexibility.values())


def test_names_that_repeat_matter_only_where_two_graphs_meet():
    g = named(CAVES)
    g.vs[0]["name"] = "b"
    result = sl.sync_louvain(g, seed=0)
    assert sl.summary(g, result).quality.sum() == pytest.approx(result.quality)
    for meet in (sl.Tracker, lambda g: sl.multilayer([g, g])):
        with pytest.raises(ValueError, match="two vertices have the name 'b'"):
            meet(g)


def test_padded_ids_find_their_nodes():
    tracker = sl.Tracker(CAVES, seed=0)
    tracker.update(add=[("a", " g"), ("a", " new")], remove=[("a ", " b")], remove_nodes=[" l"])
    assert set(tracker.labels) == {*"abcdefghijk", "new"}
    padded = nx.relabel_nodes(CAVES, "{} ".format)
    assert not sl.Tracker(CAVES, seed=0).replace(padded).moved
    assert sl.multilayer([CAVES, padded], seed=0).flexibility == dict.fromkeys(CAVES, 0)
    assert len(sl.multilayer([CAVES, padded], exact_ids=True).flexibility) == 24
    assert found(CAVES, fixed={"a": 0, " b": 1}) == found(CAVES, fixed={"a": 0, "b": 1}) != TRUTH


def test_a_tracker_of_exact_ids_keeps_them():
    tracker = sl.Tracker(sl.from_edges(["the", " the"], [" cat", "from"], exact_ids=True))
    tracker.update(add=[(" the", "cat"), (" dog", "the"), ("from", "to")])
    assert set(tracker.labels) == {"the", " the", "cat", " cat", " dog", "from", "to"}
    numbered = sl.Tracker(nx.path_graph(3))
    assert numbered.update(add=[("0", 0)], exact_ids=True).moved.keys() >= {"0"}


def test_a_trackers_table_goes_by_its_names_or_else_by_position():
    def after(add):
        tracker = sl.Tracker(nx.DiGraph(CAVES), seed=0)
        tracker.update(add=add)
        quality = tracker.quality
        tracker.update(remove=[("a", "z")])  # This fails if the arc points the other way.
        return quality

    for table in (
        pd.DataFrame({"t": [140], " Weight": [5], "TARGET": ["z"], "Source": ["a"]}),
        pd.DataFrame([["a", "z", 5]]),
        pl.DataFrame([["a", "z", 5]], orient="row"),
    ):
        assert after(table) == after([("a", "z", 5)]) != after([("a", "z")])
    for table in (
        pd.DataFrame({"payer": ["a"], "payee": ["z"]}),
        pd.DataFrame({"dst": ["z"], "src": ["a"], "remark": ["checked"]}),
    ):
        assert after(table) == after([("a", "z")])


def test_a_label_column_is_named():
    table = read(CLUBS)
    assert {
        node for side, node in sl.from_biadjacency(table, labels="user").nodes if side == 0
    } == {101, 102, 103, 104}
    assert (1, "user") in sl.from_biadjacency(table, labels=None).nodes
    assert (0, "x") in sl.from_biadjacency(table.assign(user=list("wxyz")).drop(2)).nodes


def test_labels_that_are_digits_as_text_and_rows_that_are_only_numbered():
    assert (0, "104") in sl.from_biadjacency(read(CLUBS, dtype={"user": str})).nodes
    unlabelled = read(TABLE.to_csv(index=False) + "," * 11 + "\n").dropna()
    assert found(sl.from_adjacency(unlabelled, directed=True)) == TRUTH


def test_other_containers():
    times = pl.Series([1, 2, 3]).cast(pl.Datetime("ns"))
    assert len(sl.from_edges(times[:2], times[1:])) == 3
    assert (
        len(sl.from_edges(pa.array([1, 2], pa.time64("ns")), pa.array([2, 3], pa.time64("ns"))))
        == 3
    )
    assert (
        found(
            sl.from_adjacency(pa.RecordBatch.from_pandas(TABLE.reset_index(), preserve_index=False))
        )
        == TRUTH
    )


def test_exact_ids():
    assert len(sl.from_edges(["the", " the"], [" cat", "cat"], exact_ids=True)) == 4


# What could mean two things is an error, which names the cause and what to pass.

REFUSED = {
    "a header of V1, V2": (
        lambda: sl.from_adjacency(TABLE.set_axis([f"V{k}" for k in range(12)], axis=1)),
        "label",
    ),
    "no header": (
        lambda: sl.from_adjacency(read(TABLE.to_csv(header=False, index=False))),
        "header",
    ),
    "users by items": (lambda: sl.from_adjacency(read(CLUBS, index_col=0)), "from_biadjacency"),
    "one triangle": (lambda: sl.from_scipy(np.triu(TABLE)), "directed"),
    "ids or counts": (lambda: sl.from_biadjacency(read(CLUBS)), "labels"),
    "counts or ids": (
        lambda: sl.from_biadjacency(pd.DataFrame({"bee": [0, 2, 5, 9], "fly": [3, 1, 0, 0]})),
        "labels",
    ),
    "a long table": (
        lambda: sl.from_biadjacency(read("userId,movieId,rating\n1,31,2.5\n1,40,3\n2,31,4\n")),
        "from_edges",
    ),
    "two spellings in one column": (
        lambda: sl.from_edges(["ab ", "ab", "cd"], ["cd", "ef", "ef"]),
        "exact_ids",
    ),
    "one column in capitals": (
        lambda: sl.from_edges(EDGES.source, EDGES.target.str.upper()),
        "case",
    ),
    "a header among the edges": (lambda: sl.from_edges(["source", "a"], ["target", "b"]), "header"),
    "rounded ids": (lambda: sl.from_edges([2.0**60, 2.0**61], [1.0, 2.0]), "round"),
    "columns in two orders": (lambda: sl.from_edges(EDGES.source, EDGES.target[::-1]), "index"),
    "a whole table": (lambda: sl.from_edges(EDGES, "source", "target"), r"table\["),
    "an absent attribute": (lambda: sl.sync_louvain(CAVES, weight="cost"), "cost"),
    "a mask": (lambda: sl.sync_louvain(CAVES, fixed=np.arange(12) < 3), "mask"),
    "by label or by position": (
        lambda: sl.sync_louvain(reordered(nx.path_graph(6)), fixed=pd.Series([0, 0, 0, 1, 1, 1])),
        "position",
    ),
    "time first": (
        lambda: sl.Tracker(nx.path_graph(9)).update(
            add=pd.DataFrame({"t": [140], "i": [0], "j": [5]})
        ),
        "source",
    ),
    "a weight or a time": (
        lambda: sl.Tracker(CAVES).update(add=EDGES.assign(stamp=1_700_000_000)),
        "stamp",
    ),
    "a number's text": (lambda: sl.Tracker(nx.path_graph(9)).update(add=[("0", "5")]), "'0'"),
    "matrices of two sizes": (
        lambda: sl.multilayer([TABLE.to_numpy(), TABLE.to_numpy()[3:, 3:]]),
        "12",
    ),
    "layers with and without ids": (
        lambda: sl.multilayer([CAVES, TABLE.to_numpy()]),
        "without ids",
    ),
    "a long table of any names": (
        lambda: sl.from_biadjacency(read("u,i,n\n1,31,2\n1,40,3\n2,31,4\n")),
        "from_edges",
    ),
    "a number with leading zeros": (lambda: sl.from_edges(["01", "x"], [1, 3]), "its text"),
    "the text of a float": (lambda: sl.from_edges(["1", "2"], ["2.0", "3.0"]), "look alike"),
    "margins that are means": (
        lambda: sl.from_adjacency(
            nx.to_pandas_edgelist(nx.DiGraph(CAVES))
            .assign(w=1)
            .pivot_table("w", "source", "target", fill_value=0, margins=True)
        ),
        "totals",
    ),
    "a cube of layers": (lambda: sl.multilayer(np.stack([TABLE.to_numpy()] * 12, -1)), "axis"),
    "layers of numbers and text": (
        lambda: sl.multilayer([nx.path_graph(3), nx.path_graph("012")]),
        "its text",
    ),
    "a matrix for a tracker of names": (
        lambda: sl.Tracker(CAVES).replace(TABLE.to_numpy()),
        "positions",
    ),
    "a graph of numbers' texts": (
        lambda: sl.Tracker(nx.path_graph(3)).replace(nx.path_graph("012")),
        "its text",
    ),
    "a Series of other names": (
        lambda: sl.sync_louvain(CAVES, initial=pd.Series(0, list("mnopqrstuvwx"))),
        "others",
    ),
    "ids in 32-bit floats": (
        lambda: sl.from_edges(pl.Series([2.0**25], dtype=pl.Float32), [1]),
        "round",
    ),
    "layers on the last axis": (
        lambda: sl.multilayer(np.stack([TABLE.to_numpy()] * 2, -1)),
        "axis",
    ),
    "layers as tables with a column that may be the weights": (
        lambda: sl.multilayer([nx.to_pandas_edgelist(nx.path_graph(9)).assign(week=0)] * 2),
        "may or may not",
    ),
}


@pytest.mark.parametrize(("call", "cause"), REFUSED.values(), ids=REFUSED)
def test_refused(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()
