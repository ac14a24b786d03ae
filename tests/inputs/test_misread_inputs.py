"""Data as people really save it gives the right graph, or a message that names the cause."""

import datetime as dt
import io
import pickle
import uuid
import warnings
from contextlib import contextmanager
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import (
    HALVES,
    ROUTES,
    as_set,
    equation_1,
    to_igraph,
    to_matrix,
    triangles,
    via_networkx,
)

pd = pytest.importorskip("pandas")
pl = pytest.importorskip("polars")
pa = pytest.importorskip("pyarrow")
igraph = pytest.importorskip("igraph")

pytestmark = pytest.mark.filterwarnings("error")

T = nx.relabel_nodes(triangles(), dict(enumerate("abcdef")))
NAMED = as_set(["abc", "def"])
TABLE = nx.to_pandas_adjacency(T, dtype=int)
NUMBERS = dict(zip("abcdef", range(10, 16), strict=True))
READERS = [pd.read_csv, pl.read_csv]


def found(graph, **options):
    return as_set(sl.sync_louvain(graph, seed=0, **options))


def reread(table, read=pd.read_csv, **saving):
    return read(io.StringIO(table.to_csv(**saving)))


@contextmanager
def one_warning(pattern):
    """Which points at the caller's line."""
    with pytest.warns(UserWarning, match=pattern) as caught:
        yield
    assert len(caught) == 1
    assert "nx_synclouvain" not in caught[0].filename
    assert "tests" in caught[0].filename


# Adjacency tables


WITH_TOTALS = TABLE.assign(Total=TABLE.sum(axis=1))
WITH_TOTALS.loc["Total"] = WITH_TOTALS.sum()


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize("directed", [None, True])
@pytest.mark.parametrize(
    "table",
    [
        TABLE.rename(columns=str.upper),
        TABLE.rename(columns=" {}".format),
        TABLE.rename(index="{}  ".format),
        TABLE.assign(total=TABLE.sum(axis=1)),
        pd.concat([TABLE, TABLE.sum().to_frame("Sum").T]),
        WITH_TOTALS,
        WITH_TOTALS[::-1],
        WITH_TOTALS.mask(WITH_TOTALS.max().max() == WITH_TOTALS),
        TABLE.assign(notes=None),
        TABLE.reindex([*"abc", None, *"def", "Source: a survey"]),
        TABLE.reset_index(names="name"),
        TABLE.assign(name=TABLE.index).reset_index(drop=True),
    ],
)
def test_an_untidy_table_is_the_clean_one(table, directed, read):
    graph = sl.from_adjacency(reread(table, read), directed=directed)
    assert found(graph) == NAMED
    assert nx.community.modularity(graph, NAMED) == pytest.approx(5 / 14)


@pytest.mark.parametrize("read", READERS)
def test_integer_labels_outlast_an_empty_row_and_totals(read):
    numbered = WITH_TOTALS.rename(index=NUMBERS, columns=NUMBERS).rename_axis("id")
    for table in (numbered, numbered.iloc[:-1, :-1]):
        text = table.to_csv() + "," * table.shape[1] + "\n"
        assert repr(sl.from_adjacency(read(io.StringIO(text))).nodes) == "[10, 11, 12, 13, 14, 15]"


@pytest.mark.parametrize("read", READERS)
def test_rows_and_columns_with_different_labels_are_refused_unless_that_is_meant(read):
    table = reread(TABLE.set_axis([f"V{k}" for k in range(1, 7)], axis=1), read)
    for refuse in (sl.from_adjacency, sl.sync_louvain):
        with pytest.raises(ValueError, match=r"'a' is only a row.*in order"):
            refuse(table)
    assert len(sl.from_adjacency(table, directed=True)) == 12


def test_the_margins_of_a_crosstab_are_dropped():
    source, target = map(pd.Series, zip(*T.to_directed().edges, strict=True))
    assert found(pd.crosstab(source, target, margins=True)) == NAMED


@pytest.mark.parametrize("name", ["Total", "all", "source", "index", "weight"])
@pytest.mark.parametrize("read", READERS)
def test_a_node_may_have_a_name_that_says_something_else(name, read):
    table = TABLE.rename(index={"c": name, "f": "target"}, columns={"c": name, "f": "target"})
    assert found(reread(table, read)) == as_set([{"a", "b", name}, {"d", "e", "target"}])


@pytest.mark.parametrize("convert", [sl.from_adjacency, sl.from_biadjacency])
@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize("index", [False, True])
def test_a_file_without_a_header_is_told_so(index, read, convert):
    with pytest.raises(ValueError, match=r"header=None.*has_header=False"):
        convert(reread(TABLE, read, header=False, index=index))


def test_a_file_that_is_read_without_a_header():
    text = TABLE.to_csv(header=False)
    assert found(pd.read_csv(io.StringIO(text), header=None)) == NAMED
    assert found(pl.read_csv(io.StringIO(text), has_header=False)) == NAMED


def test_a_numeric_table_of_edges_is_sent_to_from_edges():
    edges = nx.to_pandas_edgelist(triangles(2)).assign(year=1999)
    for table in (edges, edges[:4], edges.set_axis(list("uvwy"), axis=1)):
        with pytest.raises(ValueError, match="from_edges"):
            sl.from_adjacency(table)


def test_users_and_items_that_share_numbers_are_sent_to_from_biadjacency():
    table = pd.crosstab(pd.Series([0, 0, 1, 2, 3, 4, 4]), pd.Series([0, 1, 1, 2, 3, 3, 2]))
    with pytest.raises(ValueError, match=r"4 is only a row.*from_biadjacency"):
        sl.from_adjacency(table)
    assert len(sl.from_biadjacency(table)) == 5 + 4


@pytest.mark.parametrize("seed", range(5))
def test_the_order_of_the_rows_does_not_say_what_a_column_is(seed):
    table = pd.DataFrame({"a": [1, 2, 3, 4], "b": [0, 5, 0, 1], "c": [2, 0, 0, 1], "d": [1] * 4})
    table = table.sample(frac=1, random_state=seed).reset_index(drop=True)
    for convert in (sl.from_adjacency, sl.from_biadjacency):
        with pytest.raises(ValueError, match="labels='a'"):
            convert(table)
    assert sl.from_adjacency(table, labels=None).nodes == list("abcd")
    assert len(sl.from_biadjacency(table, labels="a")) == 4 + 3


def test_numbered_rows_beside_the_same_numbers_in_another_order():
    arcs = pd.DataFrame(np.arange(9).reshape(3, 3) % 5, columns=[2, 0, 1])
    with pytest.raises(ValueError, match="by label or by position"):
        sl.from_adjacency(arcs)
    assert sl.from_adjacency(arcs.sort_index(axis=1)).nodes == [0, 1, 2]


@pytest.mark.parametrize("read", READERS)
def test_ids_with_leading_zeros_match_their_header(read):
    ids = [f"{k:03}" for k in range(7, 13)]
    graph = sl.from_adjacency(reread(TABLE.set_axis(ids).set_axis(ids, axis=1), read))
    assert as_set(map(int, c) for c in found(graph)) == as_set([{7, 8, 9}, {10, 11, 12}])


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize("separator", ";\t|")
def test_another_separator_is_suggested(separator, read):
    with pytest.raises(ValueError, match="separator") as caught:
        sl.from_adjacency(reread(TABLE, read, sep=separator))
    assert f"sep={separator!r}" in str(caught.value)


def test_semicolons_are_seen_between_decimal_commas():
    with pytest.raises(ValueError, match="sep=';'"):
        sl.from_adjacency(reread(TABLE / 2, sep=";", decimal=","))


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize("gap", ["", ",,,,,,\n"])
def test_a_title_above_the_header_is_named(read, gap):
    with pytest.raises(ValueError, match=r"'Friends'.*skiprows=1"):
        sl.from_adjacency(read(io.StringIO(f"Friends,,,,,,\n{gap}{TABLE.to_csv()}")))


def test_the_first_column_of_a_square_pivot_is_its_labels():
    arcs = pl.DataFrame(
        [(u + 1, v + 1, 1) for u, v in triangles().edges], list("uvw"), orient="row"
    )
    arcs = pl.concat([arcs, pl.DataFrame({"u": [6], "v": [5], "w": [1]})])
    pivot = arcs.pivot("v", index="u", values="w").fill_null(0)
    assert pivot.shape == (6, 6)
    assert found(sl.from_adjacency(pivot, directed=True)) == as_set([{1, 2, 3}, {4, 5, 6}])


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize("column", "ad")
@pytest.mark.parametrize("text", ["n/a", "1,5", "?"])
def test_a_bad_cell_is_named(text, column, read):
    table = TABLE.astype(object)
    table.loc["e", column] = text
    with pytest.raises(ValueError, match=f"cell in row 'e' and column '{column}'"):
        sl.from_adjacency(reread(table, read))


def test_the_tuples_of_a_multiindex_are_the_nodes():
    index = pd.MultiIndex.from_product([["left", "right"], [1, 2, 3]])
    graph = sl.from_adjacency(TABLE.set_axis(index).set_axis(index, axis=1))
    assert found(graph) == as_set([index[:3], index[3:]])
    labels = pd.Series(list("xxyyyy"), index)[::-1]
    assert found(graph, fixed=labels) == as_set([index[:2], index[2:]])
    assert found(graph, initial=labels) == found(graph)
    sizes = pd.Series([9, 1, 1, 1, 1, 1], index)[::-1]
    assert {index[0]} in found(graph, objective="cpm", resolution=0.3, node_weights=sizes)


# Ids


@pytest.mark.parametrize("make", [list, pd.Series, pl.Series, pa.array])
@pytest.mark.parametrize("space", [" ", "\xa0", "\ufeff"])
def test_padding_is_removed_between_columns_and_refused_within_one(space, make):
    assert sl.from_edges(make(["a", "b"]), make([f"{space}b", f"{space}c"])).nodes == list("abc")
    with pytest.raises(ValueError, match=r"padding.*exact_ids=True"):
        sl.from_edges(make(["b", f"b{space}"]), make(["c", "d"]))
    assert len(sl.from_edges(make(["New York", "York"]), make(["York", "Leeds"]))) == 3


@pytest.mark.parametrize(
    ("source", "target", "cause"),
    [
        (["Ann", "Bob"], ["Bob", "ANN"], "'ANN' and 'Ann'.*letter case"),
        (["a", "b"], ["B", "C"], "'B' and 'b'.*letter case"),
        (["Ann Lee", "Bob"], ["Bob", "Ann\xa0Lee"], "look alike"),
        (["O'Neil", "O\u2019Neil"], ["Bob", "Bob"], "look alike"),
        (["a", "from", "b"], ["b", "to", "c"], "looks like a header"),
        (["a", " "], ["b", "c"], "source id in row 1 is missing"),
        (["Source", "a"], ["Target", "b"], "looks like a header"),
    ],
)
@pytest.mark.parametrize("make", [list, pa.array, pl.Series])
def test_other_slips_in_a_list_of_edges_are_refused(source, target, cause, make):
    with pytest.raises(ValueError, match=cause):
        sl.from_edges(make(source), make(target))


def test_codes_may_differ_only_in_case():
    assert len(sl.from_edges(["a", "xY7q", "A"], ["A", "Xy7Q", "xY7q"])) == 4
    assert len(sl.from_edges(["xY7q", "b2"], ["Xy7Q", "C3d"])) == 4
    assert len(sl.from_edges(["from", "from", "go"], ["to", "here", "to"])) == 4


def test_two_words_in_one_column_that_differ_in_case_only_warn():
    with one_warning("'Apple' and 'apple'"):
        assert len(sl.from_edges(["Apple", "apple"], ["phone", "pie"])) == 4


def test_accents_have_one_spelling():
    assert sl.from_edges(["Zo\xeb", "Zoe\u0308"], ["Bob", "Zoe\u0308"]).nodes == ["Bob", "Zo\xeb"]


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize("G", [T, triangles()])
@pytest.mark.parametrize(
    "spoil",
    [
        lambda text: text.replace(",", ", "),
        lambda text: text + ",,\n,,\n",
        lambda text: text + "   \n",
        lambda text: text + "Total,,17.5\n",
    ],
)
def test_an_untidy_file_of_edges_is_the_clean_one(spoil, G, read):
    text = nx.to_pandas_edgelist(G).assign(weight=2.5).to_csv(index=False, lineterminator="\n")
    table = read(io.StringIO(spoil(text)))
    graph = sl.from_edges(*(table[name] for name in table.columns))
    tracker = sl.Tracker(nx.Graph(), seed=0)
    tracker.update(add=table)
    assert repr(graph.nodes) == repr(sorted(tracker.labels)) == repr(sorted(G))
    assert sl.sync_louvain(graph, seed=0).quality == pytest.approx(tracker.quality)
    assert tracker.quality == pytest.approx(5 / 14)


def test_an_error_counts_the_empty_rows_too():
    with pytest.raises(ValueError, match=r"edge \('b', 'c'\) at row 2"):
        sl.from_edges(["a", None, "b"], ["b", None, "c"], [1, None, np.inf])


@pytest.mark.parametrize("make", [list, np.array, pd.Series, pl.Series])
def test_ids_that_floats_have_rounded_are_refused(make):
    source, target = (np.array(triangles().edges).T + 2**60).tolist()
    with pytest.raises(ValueError, match="integers or text"):
        sl.from_edges(make(source), make([*map(float, target)]))


PARIS = dt.timezone(dt.timedelta(hours=1))
KINDS_OF_ID = {
    "date": lambda k: dt.date(2020, 1, k + 1),
    "time with a zone": lambda k: dt.datetime(2020, 1, 1, k, tzinfo=PARIS),
    "uuid": lambda k: uuid.UUID(int=k),
}


@pytest.mark.parametrize("make", [pa.array, pl.Series, pd.Series])
@pytest.mark.parametrize("kind", KINDS_OF_ID)
def test_ids_come_back_as_given(kind, make):
    name = KINDS_OF_ID[kind]
    if kind == "uuid" and make is pa.array:
        uuids = getattr(pa, "uuid", None) or pytest.skip("this Arrow has no UUIDs")
        make = lambda ids: pa.array([v.bytes for v in ids], uuids())  # noqa: E731
    source, target = ([*map(name, ends)] for ends in zip(*triangles().edges, strict=True))
    for other in (make(target), target):
        graph = sl.from_edges(make(source), other)
        assert graph.nodes == [*map(name, range(6))]
        assert all(isinstance(node, type(name(0))) for node in graph.nodes)


def test_equal_times_in_two_units_are_one_node():
    source, target = np.array(triangles().edges).T.astype("datetime64[D]")
    assert len(sl.from_edges(source, target.astype("datetime64[ns]"))) == 6


def test_arrows_string_view_is_text():
    views = [pa.array(ends, pa.string_view()) for ends in zip(*T.edges, strict=True)]
    columns = [pd.Series(pd.arrays.ArrowExtensionArray(view)) for view in views]
    assert found(sl.from_edges(*columns)) == found(sl.from_edges(*views)) == NAMED


def named(names):
    g = igraph.Graph(list(triangles().edges))
    g.vs["name"] = list(names)
    return g


def test_integer_names_of_vertices_are_keys_where_only_they_fit():
    g = named(range(10, 16))
    for membership in (
        g.community_sync_louvain(fixed={10: 0, 11: 1}).membership,
        sl.sync_louvain(g, fixed={10: 0, 11: 1}).membership,
    ):
        assert membership[0] != membership[1]
    with pytest.raises(ValueError, match="names of vertices or their indices"):
        named(range(5, -1, -1)).community_sync_louvain(fixed={0: 0, 1: 1})


def test_labels_to_keep_may_be_keyed_by_the_names_of_vertices():
    result = sl.sync_louvain(named("abcdef"), seed=0)
    assert [*result.to_dict(like={"a": "x", "f": "y"}).values()] == list("xxxyyy")


# Options


def test_weights_under_another_spelling_are_used_but_by_the_hosts_rules():
    G = triangles()
    G[2][3]["Weight"] = 100
    g = to_igraph(triangles())
    del g.es["weight"]
    g.es["Weight"] = [100 if edge.tuple == (2, 3) else 1 for edge in g.es]
    assert found(G) == found(g) == found(sl.from_networkx(G)) == found(G, weight="Weight")
    with one_warning("Weight"):
        assert via_networkx(G) == HALVES
    assert found(G, weight=None) == as_set(HALVES) != found(G, weight="Weight")
    G[0][1]["weight"] = 2
    with pytest.raises(ValueError, match="some have 'Weight'"):
        found(G)
    g.es["WEIGHT"] = 1
    with pytest.raises(ValueError, match="'WEIGHT' or 'Weight'"):
        found(g)


@pytest.mark.parametrize("route", ROUTES.values())
def test_other_packages_markers_are_told_what_to_pass(route):
    with pytest.raises(ValueError, match=r"mask of booleans.*None"):
        route(triangles(), fixed=[True, False, False, False, False, True])
    with pytest.raises(ValueError, match=r"fixed has the label -1.*None"):
        route(triangles(), fixed=[1, -1, -1, -1, -1, 2])
    for labels in ([0, -1, -1, -1, -1, 1], ["0", "-1", "-1", "-1", "-1", "1"], [-1] * 6):
        assert as_set(route(triangles(), fixed=labels, seed=0)) == as_set(HALVES)
        assert as_set(route(triangles(), initial=labels, preset="paper", seed=0)) == as_set(HALVES)


def test_minus_one_and_one_are_two_camps():
    assert sl.summary(triangles(), [-1] * 3 + [1] * 3).index.tolist() == [-1, 1]
    assert {0, 5} <= max(found(triangles(), fixed={0: -1, 5: -1, 2: 1}), key=lambda c: 0 in c)


@pytest.mark.parametrize("shape", [(6, 1), (1, 6)])
def test_a_start_may_be_a_matrix_of_one_row_or_column(shape, route):
    start = np.array([1, 1, 1, 2, 2, 2]).reshape(shape)
    assert as_set(route(triangles(), initial=start)) == as_set(HALVES)


def test_the_advice_on_a_negative_arc_works(route):
    G = triangles(1, nx.DiGraph)
    G.add_edge(3, 2, weight=-2)
    with pytest.raises(ValueError, match=r"negative.*cpm") as caught:
        route(G)
    assert "'signed'" not in str(caught.value)
    assert as_set(route(G, objective="cpm", resolution=0.1)) == as_set(HALVES)


def test_the_backends_modularity_says_that_it_wants_sets():
    with pytest.raises(TypeError, match="sets of nodes"):
        nx.community.modularity(T, dict.fromkeys(T, 0), backend="synclouvain")


@pytest.mark.parametrize("keyword", [{"n_iterations": -1}, {"beta": 0.01}])
def test_an_argument_of_community_leiden_is_told_its_replacement(keyword):
    with pytest.raises(TypeError, match=f"{min(keyword)}.*preset"):
        to_igraph(T).community_sync_louvain(**keyword)


# Results


def test_a_result_brings_its_own_weights():
    G = triangles(1)
    nx.set_edge_attributes(G, 1, "cost")
    G[2][3]["cost"] = 10
    result = sl.sync_louvain(G, weight="cost", seed=0)
    assert {2, 3} in result.communities
    assert sl.confidence(G, result, seed=0).min() == 1
    assert sl.community_graph(G, result).size("weight") == G.size("cost")
    assert sl.summary(G, result).quality.sum() == pytest.approx(result.quality)
    with pytest.raises(ValueError, match="Pass the converted graph"):
        sl.community_graph(G, sl.sync_louvain(sl.from_networkx(triangles(3))))


@pytest.mark.parametrize(
    "constraint",
    [{"max_size": 2}, {"n_communities": 1}, {"fixed": {0: 0, 4: 0, 5: 0}}, {"min_size": 4}],
)
def test_confidence_keeps_a_results_constraint(constraint):
    result = sl.sync_louvain(triangles(), seed=0, **constraint)
    assert as_set(result) != as_set(HALVES)
    assert sl.confidence(triangles(), result, seed=0).min() == 1


def test_an_edit_of_the_membership_does_not_reach_the_result():
    result = sl.sync_louvain(triangles(), seed=0)
    result.membership[:] = 0
    assert found(triangles(), fixed=result) == as_set(result.communities) == as_set(HALVES)


def test_the_igraph_method_has_the_quality_of_community_leiden():
    g, options = to_igraph(triangles(2)), {"objective_function": "CPM", "resolution": 0.5}
    ours, theirs = (
        g.community_sync_louvain("weight", **options),
        g.community_leiden(weights="weight", n_iterations=-1, **options),
    )
    assert (ours.membership, ours.quality) == (theirs.membership, pytest.approx(theirs.quality))
    g.es[3]["weight"] = -1
    signed = g.community_sync_louvain("weight", objective_function="signed")
    assert signed.quality == sl.sync_louvain(g, weight="weight", objective="signed").quality


@pytest.mark.parametrize("tiny", [1e-6, 1e-12, 1e-15])
def test_asymmetric_modularity_keeps_its_digits_beside_heavy_negative_weights(tiny):
    positive = to_matrix(triangles(tiny))
    negative = to_matrix(nx.complete_graph(6)) - (positive > 0)
    result = sl.sync_louvain(positive - negative, objective="signed-asymmetric", seed=0)
    share = Fraction(negative.sum()) / (Fraction(negative.sum()) + Fraction(positive.sum()))
    parts = [equation_1(W, result.membership) for W in (positive, negative)]
    assert result.quality == pytest.approx(parts[0] - float(share) * parts[1], rel=1e-9)


def restored(state):
    graph = sl.CSRGraph.__new__(sl.CSRGraph)
    graph.__setstate__(state)
    return graph


def test_a_stored_graph_is_checked_and_put_in_this_machines_byte_order():
    graph = sl.from_networkx(nx.les_miserables_graph())
    state, arrays = (
        pickle.loads(pickle.dumps(graph.__getstate__())),
        ("indptr", "indices", "weights"),
    )
    swapped = {name: state[name].astype(state[name].dtype.newbyteorder()) for name in arrays}
    assert found(restored({**state, **swapped})) == found(graph)
    for name in arrays:
        with pytest.raises(ValueError, match="pickle is damaged"):
            restored({**state, name: state[name][:-2]})
    with pytest.raises(ValueError, match="pickle is damaged"):
        restored({**state, "indices": state["indices"] + 1})


def test_clean_inputs_raise_no_warning():
    edges = nx.to_pandas_edgelist(nx.les_miserables_graph())
    with warnings.catch_warnings(action="error"):
        for read in READERS:
            assert found(sl.from_adjacency(reread(TABLE, read))) == NAMED
            table = reread(edges, read, index=False)
            assert len(sl.from_edges(table["source"], table["target"], table["weight"])) == 77


def test_dask_knows_the_size_of_the_node_state():
    sizeof = pytest.importorskip("dask.sizeof").sizeof
    pytest.importorskip("dask.distributed")
    from nx_synclouvain.distributed.broadcast import Broadcast
    from nx_synclouvain.distributed.worker_arrays import WorkspacePool

    volume, label = np.zeros((100_000, 2)), np.zeros(100_000, np.uint32)
    assert sizeof(WorkspacePool(volume)) == pytest.approx(volume.nbytes, rel=0.01)
    assert sizeof(Broadcast((None, (label, volume)))) == pytest.approx(20 * len(label), rel=0.01)
