"""Labelled data: adjacency tables, Series keyed by node, and columns with nulls and encodings."""

import io
import tracemalloc
from functools import partial
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_synclouvain as sl
from helpers import HALVES, as_set, triangles

pd = pytest.importorskip("pandas")
pl = pytest.importorskip("polars")
pa = pytest.importorskip("pyarrow")

pytestmark = pytest.mark.filterwarnings("error")

T = nx.relabel_nodes(triangles(), dict(enumerate("abcdef")))
NAMED = [set("abc"), set("def")]
TABLE = nx.to_pandas_adjacency(T)
SHUFFLED = TABLE[list("adbecf")]


def found(graph, **options):
    return sl.sync_louvain(graph, seed=0, **options).communities


@pytest.mark.parametrize(
    "table",
    [
        SHUFFLED,
        SHUFFLED.astype("Int64"),
        SHUFFLED.astype(pd.SparseDtype(float, 0)),
        SHUFFLED.reset_index(),
        pd.read_csv(io.StringIO(SHUFFLED.to_csv())),
        pd.read_csv(io.StringIO(TABLE.to_csv(index=False))),
        pd.DataFrame(TABLE.to_numpy(), index=list("abcdef")),
        pl.from_pandas(TABLE),
        pl.read_csv(io.StringIO(SHUFFLED.to_csv())),
        pa.table(SHUFFLED.reset_index()),
    ],
)
def test_a_table_is_aligned_by_its_labels(table):
    graph = sl.from_adjacency(table)
    assert (graph.nodes, graph.is_directed(), found(graph)) == (list("abcdef"), False, NAMED)
    for convert in (sl.from_scipy, lambda table: table):
        assert found(convert(table)) == NAMED


@pytest.mark.parametrize("first", [0, 1, 10])
@pytest.mark.parametrize("read", [partial(pd.read_csv, index_col=0), pd.read_csv, pl.read_csv])
def test_numbered_rows_match_a_header_of_text(first, read):
    table = SHUFFLED.rename(
        index=lambda v: first + ord(v) - 97, columns=lambda v: first + ord(v) - 97
    )
    table = read(io.StringIO(table.to_csv()))
    assert found(sl.from_adjacency(table)) == [{first + v for v in half} for half in HALVES]
    assert found(table) == found(sl.from_adjacency(table))


def test_a_file_without_row_labels_whose_header_is_numbers():
    table = nx.to_pandas_adjacency(triangles(), [3, 0, 4, 1, 5, 2])
    graph = sl.from_adjacency(pd.read_csv(io.StringIO(table.to_csv(index=False))))
    assert as_set(found(graph)) == as_set(HALVES)


def test_a_crosstab_is_arcs_between_all_its_labels():
    table = pd.crosstab(*map(pd.Series, zip(*T.edges, strict=True)))
    assert table.shape == (5, 5)
    graph = sl.from_adjacency(table, directed=True)
    assert graph.is_directed()
    assert nx.community.modularity(graph, NAMED) == pytest.approx(
        nx.community.modularity(nx.DiGraph(list(T.edges)), NAMED)
    )
    undirected = partial(sl.from_adjacency, directed=False)
    for refuse in (sl.from_adjacency, undirected, sl.from_scipy, sl.sync_louvain):
        with pytest.raises(
            ValueError, match=r"different labels: 'a' is only a row.*from_adjacency"
        ):
            refuse(table)


def test_users_by_items_get_barbers_modularity():
    G = nx.davis_southern_women_graph()
    B = nx.bipartite.biadjacency_matrix(G, G.graph["top"], G.graph["bottom"]).toarray()
    graph = sl.from_adjacency(pd.DataFrame(B, G.graph["top"], G.graph["bottom"]), directed=True)
    result = sl.sync_louvain(graph, seed=0)
    same = result.membership[: len(B), None] == result.membership[len(B) :]
    null = np.outer(B.sum(axis=1), B.sum(axis=0)) / B.sum()
    assert result.quality == pytest.approx(((B - null) * same).sum() / B.sum())


def test_faulty_tables_are_named():
    with pytest.raises(ValueError, match="row label 'a' twice"):
        sl.from_adjacency(TABLE.rename(index={"b": "a"}))
    with pytest.raises(ValueError, match="column label 'a' twice"):
        sl.from_adjacency(TABLE.rename(columns={"b": "a"}))
    holed = TABLE.mask(TABLE == 0)
    for table in (holed, holed.astype("Float64"), pl.from_pandas(holed.reset_index())):
        with pytest.raises(ValueError, match=r"row 'a' and column 'a' is empty.*fillna\(0\)"):
            sl.from_adjacency(table)
    with pytest.raises(TypeError, match="from_scipy"):
        sl.from_adjacency(np.eye(2))


@pytest.mark.parametrize(
    "edges",
    [
        nx.to_pandas_edgelist(T, source="payer", target="payee"),
        pl.DataFrame(list(triangles().edges), ["u", "v"], orient="row"),
        list(T.edges),
        list(T.edges)[:2],
        list(T.edges(data=True)),
        T.edges,
        np.array(triangles().edges),
    ],
)
def test_edges_given_as_a_graph_are_told_where_to_go(edges):
    with pytest.raises(ValueError, match="from_edges"):
        sl.sync_louvain(edges)


def test_anndata_is_told_what_to_pass():
    with pytest.raises(ValueError, match=r'obsp\["connectivities"\]'):
        sl.from_scipy(SimpleNamespace(obsp={}))


def reading(nodes, **per_node):
    """How the values were read: at this resolution a start stands, and a size of 9 stays alone."""
    G = nx.complete_graph(nodes) if isinstance(nodes, list) else nodes
    resolution = 1 if "initial" in per_node else 0.5
    return as_set(found(G, objective="cpm", resolution=resolution, preset="paper", **per_node))


TENS = [10, 40, 20, 50, 30, 60]


@pytest.mark.parametrize("index", [range(10, 70, 10), pd.Index([10, 20, 30, 40, 50, 60])])
def test_a_series_keyed_by_node_is_read_by_label(index):
    start = pd.Series(list("xxxyyy"), index)
    assert reading(TENS, initial=start) == as_set([{10, 20, 30}, {40, 50, 60}])
    assert reading(TENS, initial=start[:2]) == as_set([{10, 20}, {30}, {40}, {50}, {60}])
    assert frozenset({20}) in reading(TENS, node_weights=pd.Series([1, 9, 1, 1, 1, 1], index))
    with pytest.raises(ValueError, match="no entry for node 60"):
        reading(TENS, node_weights=pd.Series(1, index[:5]))


def test_a_series_whose_two_readings_differ_is_refused():
    nodes, start = [3, 4, 5, 0, 1, 2], pd.Series([0, 0, 1, 1, 1, 1])
    for series in (start, start.set_axis(range(1, 7)), start.set_axis([0, 2, 4, 7, 8, 9])):
        with pytest.raises(ValueError, match=r"\.to_dict\(\).*\.to_numpy\(\)"):
            reading(nodes, initial=series)
    assert reading(nodes, initial=pd.Series([0, 1, 2] * 2)) == as_set([{0, 3}, {1, 4}, {2, 5}])
    assert reading(nodes, initial=start.to_numpy()) == as_set([{3, 4}, {5, 0, 1, 2}])
    assert reading(nodes, initial=start.to_dict()) == as_set([{0, 1}, {2, 3, 4, 5}])
    assert reading(sorted(nodes), initial=start) == as_set([{0, 1}, {2, 3, 4, 5}])


def test_a_series_whose_index_names_no_node_is_read_by_position():
    start = pd.Series(["x", "x", None, "y", "y", "y"], [f"cell {i}" for i in range(6)], "category")
    assert reading(1 - np.eye(6), initial=start) == as_set([{0, 1}, {2}, {3, 4, 5}])
    with pytest.raises(ValueError, match="indexed by '10', but that node is 10"):
        reading(TENS, initial=start.set_axis([*map(str, sorted(TENS))]))


def test_a_series_follows_the_names_of_a_table_or_of_igraphs_vertices():
    start, expected = pd.Series([0, 0, 1, 1], list("adbc")), as_set([{0, 3}, {1, 2}])
    table = nx.to_pandas_adjacency(nx.complete_graph("abcd"))
    assert reading(table, initial=start) == as_set(["ad", "bc"])
    g = pytest.importorskip("igraph").Graph.Full(4)
    g.vs["name"] = list("abcd")
    assert reading(g, initial=start) == expected


def in_dictionary(values):
    return pa.DictionaryArray.from_arrays([0, 1, 2], values)


NULLABLE = [
    lambda v: pa.array(v).dictionary_encode(),
    lambda v: pa.chunked_array([pa.array(v)[:1], pa.array(v)[1:]]).dictionary_encode(),
    in_dictionary,
    lambda v: pd.Series(pd.arrays.ArrowExtensionArray(in_dictionary(v))),
    pa.array,
    pl.Series,
    lambda v: pd.Series(v).convert_dtypes(),
    lambda v: pd.Series(v).convert_dtypes(dtype_backend="pyarrow"),
    lambda v: pd.Series(v, dtype="category"),
    lambda v: pd.Index(pd.array(v)),
    pd.Categorical,
    lambda v: np.ma.masked_array([v[0], v[0], v[2]], [0, 1, 0]),
]


@pytest.mark.parametrize("make", NULLABLE)
def test_a_null_is_named_by_its_row(make):
    for values in (["a", None, "c"], [1, None, 3], [True, None, False], [0.5, None, 2.5]):
        with pytest.raises(ValueError, match="source id in row 1 is missing"):
            sl.from_edges(make(values), [7, 8, 9])
    with pytest.raises(ValueError, match=r"edge \(1, 8\) at row 1 has the weight (None|nan)"):
        sl.from_edges([0, 1, 2], [7, 8, 9], make([1, None, 3]))
    assert reading(list("xyz"), initial=make([5, None, 5])) == as_set([{"x", "z"}, {"y"}])


@pytest.mark.parametrize("kind", [pl.Categorical, pl.Enum(["c", "unused", "a"])])
def test_a_null_among_polars_categories(kind):
    assert sl.from_edges(*[pl.Series(["c", "a"], dtype=kind)] * 2).nodes == ["a", "c"]
    with pytest.raises(ValueError, match="row 1 is missing"):
        sl.from_edges(pl.Series(["a", None], dtype=kind), ["c", "c"])


@pytest.mark.parametrize("make", [pl.Series, pd.Series, pa.array, partial(pd.Series, dtype=object)])
def test_text_ids_are_neither_padded_nor_cut(make):
    ids = [f"n{i}" for i in range(2000)] * 10 + ["x" * 2000, "a", "a\0"]
    column = make(ids)
    sl.from_edges(column[:9], column[:9])  # loads the kernels
    tracemalloc.start()
    graph = sl.from_edges(column, column)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert graph.nodes == sorted(set(ids))
    assert peak < 200 * len(ids)  # padding would take 8,000 bytes a row


@pytest.mark.parametrize("make", [list, partial(pd.Series, dtype=object)])
def test_many_texts_are_told_apart_as_a_dict_does(make):
    rng = np.random.default_rng(0)
    letters = np.array(["a", "b", "\x01", "\xe9", "\ud800"], object)
    texts = ["".join(rng.choice(letters, size)) for size in rng.integers(0, 18, 6000)]
    source, target = texts[:3000], texts[3000:]
    graph = sl.from_edges(make(source), make(target), directed=True, exact_ids=True)
    G = nx.MultiDiGraph(list(zip(source, target, strict=True)))
    assert graph.nodes == sorted(G)
    result = sl.sync_louvain(graph, seed=0)
    assert result.quality == pytest.approx(nx.community.modularity(G, result))


def test_a_number_and_its_text_are_refused():
    table = pd.read_csv(io.StringIO("s,t\n1,2\n2,3\n3,x"))
    with pytest.raises(ValueError, match=r"ids 2 and '2' are a number and its text"):
        sl.from_edges(table.s, table.t)
    assert sl.from_edges(table.s, table.t, exact_ids=True).nodes == [1, "2", 2, "3", 3, "x"]
    assert len(sl.from_edges(table.s.astype(str), table.t)) == 4


def test_columns_of_one_table_in_different_orders_are_refused():
    table = nx.to_pandas_edgelist(nx.karate_club_graph())
    with pytest.raises(ValueError, match=r"source and weights.*by position"):
        sl.from_edges(table.source, table.target, table.weight.sort_values())


def test_large_integers_beside_a_nullable_type_stay_exact():
    ids = [2**62 + 1, 2**62 + 2]
    for column in (
        pd.Series(ids, dtype="Int64"),
        pl.Series(ids),
        pa.array(ids).dictionary_encode(),
    ):
        assert sl.from_edges(column, ids[::-1]).nodes == ids


CONTAINERS = [
    list,
    np.array,
    pd.Series,
    pd.Categorical,
    lambda v: pd.Series(v).convert_dtypes(dtype_backend="pyarrow"),
    pl.Series,
    pa.array,
    lambda v: pa.chunked_array([v[:1], v[1:]]).dictionary_encode(),
]
# Each keeps the order of the nodes.
RELABELLINGS = [
    int,
    lambda i: 3 * i,
    lambda i: i * 2**50 - 2**55,
    lambda i: f"é{i:03}",
    lambda i: i / 2,
]


@given(st.integers(0, 10**6), st.booleans(), st.sampled_from(RELABELLINGS), st.data())
@settings(max_examples=200)
def test_every_kind_of_column_gives_one_result(seed, directed, name, data):
    rng = np.random.default_rng(seed)
    rows = np.c_[rng.integers(60, size=(150, 2)), rng.integers(1, 5, 150)]
    expected = sl.sync_louvain(sl.from_edges(*rows.T, directed), seed=seed)
    source, target, weights = rng.permutation(rows).T.tolist()
    columns = ([*map(name, source)], [*map(name, target)], weights)
    given = [data.draw(st.sampled_from(CONTAINERS))(column) for column in columns]
    result = sl.sync_louvain(sl.from_edges(*given, directed), seed=seed)
    assert result.nodes == [*map(name, expected.nodes)]
    assert (result.membership.tolist(), result.quality) == (
        expected.membership.tolist(),
        expected.quality,
    )
