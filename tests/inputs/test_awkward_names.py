"""A name alone is no evidence: clean tables are read whatever their nodes are called."""

import io

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import as_set, triangles

pd = pytest.importorskip("pandas")
pl = pytest.importorskip("polars")

pytestmark = pytest.mark.filterwarnings("error")

FAMILIES = [
    ["AIG", "MET", "PRU", "TRV", "CB", "ALL"],
    ["Total", "Shell", "BP", "Eni", "Sum", "Margin", "all"],
    ["CA", "ID", "NY", "OR", "WA", "user_id", "movieId"],
    ["source", "target", "weight", "from", "to", "index", "value", "count"],
    [f"Node{i}" for i in range(1, 8)],
    [f"id_{i}" for i in range(1, 8)],
    ["1", "1.1", "1.2", "2", "2.1", "3"],
    ["\u0958\u0932\u092e", "\u095b\u0930\u093e", "\u091c\u0932", "Zoe\u0308", "\u09df"],
]
FORMS = {
    "indexed": lambda table: table,
    "with a column of labels": lambda table: table.reset_index(names="label"),
    "without row labels": lambda table: table.reset_index(drop=True),
    "read by pandas": lambda table: pd.read_csv(io.StringIO(table.to_csv()), dtype={0: str}),
    "in polars": lambda table: pl.from_pandas(table.reset_index(names="label")),
}


def symmetric_cells(rng, n, kind):
    if kind == "correlations":
        return np.abs(np.corrcoef(rng.normal(size=(n, 30)) + rng.normal(size=30)))
    upper = np.triu(rng.random((n, n)) < 0.7, 1) * (
        1 if kind == "binary" else rng.integers(1, 50, (n, n))
    )
    return upper + upper.T


def assert_same(graph, expected, nodes):
    assert graph.nodes == nodes
    found, wanted = (sl.sync_louvain(each, seed=0) for each in (graph, expected))
    assert found.membership.tolist() == wanted.membership.tolist()
    assert found.quality == pytest.approx(wanted.quality)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", ["binary", "counts", "correlations"])
def test_no_clean_adjacency_table_is_refused_or_changed(kind, form):
    rng = np.random.default_rng(0)
    for family in FAMILIES:
        for names in (family, family[::-1], rng.permutation(family).tolist()):
            cells = symmetric_cells(rng, len(names), kind)
            graph = sl.from_adjacency(FORMS[form](pd.DataFrame(cells, names, names)))
            assert_same(graph, sl.from_scipy(cells), names)


@pytest.mark.parametrize("form", ["indexed", "read by pandas"])
@pytest.mark.parametrize("largest", [1, 50])
def test_no_clean_two_mode_table_is_refused_or_changed(largest, form):
    rng = np.random.default_rng(0)
    for rows in FAMILIES:
        for columns in FAMILIES[::2]:
            rows, columns = rng.permutation(rows).tolist(), rng.permutation(columns).tolist()
            cells = rng.integers(largest + 1, size=(len(rows), len(columns)))
            graph = sl.from_biadjacency(FORMS[form](pd.DataFrame(cells, rows, columns)))
            nodes = [(0, name) for name in rows] + [(1, name) for name in columns]
            assert_same(graph, sl.from_biadjacency(cells), nodes)


@pytest.mark.parametrize("name", ["Total", "All"])
@pytest.mark.parametrize("place", [0, 7])
def test_a_hub_may_be_named_as_totals_are(name, place):
    table = nx.to_pandas_adjacency(nx.relabel_nodes(nx.wheel_graph(8), {0: name}))
    order = np.roll(table.index, place)
    assert len(sl.from_adjacency(table.loc[order, order])) == 8


def test_a_mailing_list_that_has_everyone_is_a_node():
    lists = pd.Series(["all", "dev"] * 2 + ["all", "ops"] * 2 + ["all", "sales"] * 2)
    members = pd.Series(list("aabbccddeeff"))
    for margins in (False, True):
        graph = sl.from_biadjacency(pd.crosstab(members, lists, margins=margins))
        assert [id for side, id in graph.nodes if side] == ["all", "dev", "ops", "sales"]


EVENTS = pd.DataFrame(np.random.default_rng(0).integers(6, size=(400, 3)), columns=list("uvw"))
COUNTS = pd.crosstab(EVENTS.u, EVENTS.v).rename(index="r{}".format, columns="c{}".format)


@pytest.mark.parametrize(
    "table",
    [
        pd.concat([COUNTS.sum().to_frame("Total").T, COUNTS]),
        pd.concat([COUNTS, COUNTS.sum().to_frame("Gesamt").T]),
        pd.concat([COUNTS[1:], COUNTS.sum().to_frame("Total").T]),
        pd.concat([COUNTS, COUNTS.mean().to_frame("All").T]),
        *(
            EVENTS.pivot_table("w", "u", "v", how, margins=True)
            for how in ("mean", "max", "nunique")
        ),
    ],
)
def test_other_totals_and_margins_never_become_nodes(table):
    with pytest.raises(ValueError, match="looks like totals"):
        sl.from_biadjacency(table)


def test_a_saved_index_is_left_out_or_named():
    table = nx.to_pandas_adjacency(nx.cycle_graph("dbac")).reset_index(names="country")
    table = table.sort_values("country").reset_index()
    for labels in (..., "country"):
        assert sl.from_adjacency(table, labels=labels).nodes == list("abcd")
        assert len(sl.from_biadjacency(table, labels=labels)) == 8
    with pytest.raises(ValueError, match="'index' may be a saved index"):
        sl.from_biadjacency(table[1:])


def test_a_table_takes_its_ids_as_given():
    names = ["428", "428.0", " a", "a"]
    table = nx.to_pandas_adjacency(nx.cycle_graph(names))
    assert sl.from_adjacency(table, exact_ids=True).nodes == names
    assert [id for _, id in sl.from_biadjacency(table, exact_ids=True).nodes] == names * 2


def test_blank_cells_drop_no_labelled_node():
    table = pd.read_csv(io.StringIO(",P,Q,R,T\nP,0,1,2,\nQ,1,0,1,\nR,2,1,0,\nT,,,,\n"), index_col=0)
    for form in (table, table.reset_index(), table.reset_index(drop=True)):
        assert sl.sync_louvain(form).communities == [set("PQR"), {"T"}]
    with pytest.raises(ValueError, match=r"row 'T'.*fillna"):
        sl.from_adjacency(table.assign(T=[1, 0, 0, np.nan]))
    with pytest.raises(ValueError, match=r"row 'T'.*fillna"):
        sl.from_biadjacency(table[list("PQR")])


def test_rows_keep_their_numbers_after_an_empty_row():
    table = pd.DataFrame([[1, 0, 2], [np.nan] * 3, [0, 3, 0], [1, 1, 0]], columns=list("abc"))
    assert [id for side, id in sl.from_biadjacency(table).nodes if not side] == [0, 2, 3]


@pytest.mark.parametrize("targets", [[1, 2, 3, 3], [0, 1, 2, 2]])
def test_the_targets_of_a_crosstab_are_not_positions(targets):
    table = pd.crosstab(pd.Series([4, 5, 6, 4]), pd.Series(targets))
    assert set(sl.from_adjacency(table, directed=True).nodes) == {4, 5, 6, *targets}


@pytest.mark.parametrize(
    ("names", "respelt"),
    [
        (["AbcR", "XyzS", "DefG"], ["abcR", "xyzS", "defG"]),
        (["North End", "Old-Town", "Bay"], ["North.End", "Old.Town", "Bay"]),
        (["1a", "2b", "c"], ["X1a", "X2b", "c"]),
        ([f"Ab{k}R" for k in range(500)], [f"{'aA'[k > 20]}b{k}R" for k in range(500)]),
    ],
)
def test_columns_that_spell_many_ids_differently_are_refused(names, respelt):
    with pytest.raises(ValueError, match=r"letter case.*exact_ids=True"):
        sl.from_edges(names, respelt[::-1])


@pytest.mark.parametrize("length", [2, 3, 4])
def test_random_codes_may_differ_only_in_case(length):
    letters = np.random.default_rng(0).choice(list("abcdefghijABCDEFGHIJ0123"), (2, 3000, length))
    source, target = ([f"#{''.join(code)}" for code in column] for column in letters)
    assert len(sl.from_edges(source, target)) == len({*source, *target})


def test_an_id_with_one_spelling_keeps_it_wherever_it_is_read():
    words, composed = FAMILIES[-1], "\u0915\u093c\u0932\u092e"
    graph = sl.from_edges(words, words[::-1])
    assert set(graph.nodes) == set(words)
    tracker = sl.Tracker(graph)
    tracker.update(add=[(composed, "Zo\xeb"), ("Rene\u0301", words[1])])
    assert set(tracker.labels) == {*words, "Rene\u0301"}
    dd = pytest.importorskip("dask.dataframe")
    from nx_synclouvain.distributed import sync_louvain

    edges = pd.DataFrame({"source": words, "target": words[::-1]})
    assert sync_louvain(dd.from_pandas(edges, npartitions=2)).nodes == graph.nodes


@pytest.mark.parametrize("form", [np.copy, np.float32, pd.DataFrame, np.triu, lambda C: 100 * C])
def test_the_diagonal_of_similarities_is_no_loop(form):
    rng = np.random.default_rng(0)
    series = rng.normal(size=(60, 100)) + 0.8 * rng.normal(size=(3, 100)).repeat(20, axis=0)
    similarities = np.corrcoef(series) ** 6
    found = sl.sync_louvain(sl.from_scipy(form(similarities), directed=False), seed=0)
    assert as_set(found) == as_set(sl.sync_louvain(similarities * (1 - np.eye(60)), seed=0))
    assert len(found) < 7


def test_graphs_and_other_matrices_keep_their_loops():
    G = triangles(0.5)
    G.add_edges_from(((node, node) for node in range(6)), weight=1)
    unweighted = nx.to_numpy_array(triangles()) + 2 * np.eye(6)
    uneven = nx.to_numpy_array(triangles(0.5)) + np.diag([1, 1, 1, 1, 1, 2])
    for graph, loops in [(G, 6), (unweighted, 6), (uneven, 6)]:
        assert nx.number_of_selfloops(sl.community_graph(graph, list(range(6)))) == loops
