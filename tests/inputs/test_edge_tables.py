"""A table of edges as a graph."""

import io

import networkx as nx
import pytest

import nx_synclouvain as sl

pd = pytest.importorskip("pandas")
pl = pytest.importorskip("polars")
pa = pytest.importorskip("pyarrow")
NOVEL = nx.les_miserables_graph()
EDGES = nx.to_pandas_edgelist(NOVEL)


def saved(table, **options):
    return pd.read_csv(io.StringIO(table.to_csv(**options)))


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    "form",
    [
        pd.DataFrame.copy,
        pl.from_pandas,
        pa.table,
        saved,
        lambda table: table.rename(columns=lambda name: f" {name.title()}"),
        lambda table: table.iloc[::-1, ::-1].assign(type="Undirected"),
        lambda table: saved(table.reindex(range(len(table) + 2)), index=False),
    ],
)
def test_it_is_the_graph_of_its_columns(form, weighted):
    table = EDGES if weighted else EDGES[["source", "target"]]
    expected = sl.sync_louvain(sl.from_edges(*(table[name] for name in table)), seed=0)
    result = sl.sync_louvain(form(table), seed=0)
    assert result.communities == expected.communities
    weight = "weight" if weighted else None
    assert result.quality == pytest.approx(nx.community.modularity(NOVEL, result, weight))


@pytest.mark.parametrize("rows", [1, 2, 3, 4])
def test_a_few_rows_of_numbers_are_edges_too(rows):
    table = pd.DataFrame({"source": range(rows), "target": range(1, rows + 1), "weight": 2})
    for columns in (table, table[["source", "target"]]):
        assert sl.sync_louvain(columns).nodes == list(range(rows + 1))


def test_an_adjacency_table_may_have_nodes_of_those_names():
    table = nx.to_pandas_adjacency(nx.path_graph(["source", "pipe", "target"]))
    for form in (table, saved(table), pl.from_pandas(table)):
        assert sl.sync_louvain(form).nodes == ["source", "pipe", "target"]


def test_weight_names_a_column_and_reports_remember_it():
    table = EDGES.rename(columns={"weight": "scenes"})
    result = sl.sync_louvain(table, weight="scenes", seed=0)
    assert sl.summary(table, result).equals(sl.summary(EDGES, sl.sync_louvain(EDGES, seed=0)))
    assert sl.summary(table, sl.sync_louvain(table, weight=None)).inside.sum() < len(table)
    assert sl.significance(table, result, runs=2).quality == pytest.approx(result.quality)
    with pytest.raises(ValueError, match="'scenes', which may or may not hold the weights"):
        sl.sync_louvain(table)
    with pytest.raises(KeyError, match="'scenes', but the table has"):
        sl.sync_louvain(EDGES, weight="scenes")


def test_every_kind_of_search_takes_it():
    nodes = set(NOVEL)
    assert set(sl.sync_louvain_batch([EDGES, EDGES])[1].nodes) == nodes
    assert set(sl.multilayer([EDGES, EDGES]).memberships[1]) == nodes
    assert set(sl.consensus(EDGES, runs=2).nodes) == nodes
    tracker = sl.Tracker(EDGES)
    assert tracker.replace(EDGES[1:]).moved.keys() >= {"Napoleon"}
