"""A table with a row for each edge, whose header says which columns are the ends."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

from ..model.converted import ConvertedGraph
from ..model.labels import node_list
from .columns import as_column, check_distinct, header_of, is_table
from .edge_columns import graph_of_columns
from .errors import UnknownNameError
from .headers import named_ends
from .misread import is_unnamed
from .spelling import folded


def is_edge_table(value: Any) -> bool:
    """In a flow network, two nodes of an adjacency table may have the same names as the ends."""
    if not is_table(value):
        return False
    header = header_of(value)
    ends = named_ends(header)
    if not ends or value.shape[0] not in (len(header), len(header) - 1):
        return bool(ends)
    row_labels = [getattr(value, "index", []), value[header[0]]]
    if any(set(ends) <= set(node_list(as_column(rows, "the labels"))) for rows in row_labels):
        return False
    # A square of numbers may also be an adjacency table that has only a header.
    is_square = value.shape[0] == len(header)
    others = {folded(name) for name in header if name not in ends and not is_unnamed(name)}
    has_text = any(isinstance(node, str) for node in as_column(value[ends[0]], "source"))
    return not is_square or has_text or others == set() or "weight" in others


def read_edge_table(
    table: Any, weight: Any, n_jobs: int, *, directed: bool, bipartite: bool = False
) -> ConvertedGraph:
    """`weight` names a column, or is None, or is `...` where the user has not said."""
    header = header_of(table)
    check_distinct("column", header)
    columns = {name: table[name] for name in header}
    ends = named_ends(header)
    wanted = "weight" if weight is ... else weight
    if not isinstance(wanted, Hashable):
        raise TypeError("beside a table of edges, weight must be the name of a column, or None")
    found = None if wanted is None else weight_column(columns, ends, wanted, "the table")
    if wanted not in (None, "weight") and folded(found) != folded(wanted):
        raise UnknownNameError(f"weight names the column {wanted!r}, but the table has {header}")
    graph = graph_of_columns(
        columns[ends[0]],
        columns[ends[1]],
        None if found is None else columns[found],
        directed=directed,
        bipartite=bipartite,
        exact_ids=False,
        n_jobs=n_jobs,
    )
    return replace(graph, weight_names=(wanted or "weight", *graph.weight_names[1:]))


def weight_column(
    columns: Mapping[Any, Any], ends: list[Any], weight: Hashable, table_name: str
) -> Hashable:
    """Return the name of the weights' column, or None if no column could hold them."""
    others = [name for name in columns if name not in ends and not is_unnamed(name)]
    for wanted in (weight, "weight", "w"):
        for name in sorted(others, key=lambda name: name != wanted):
            if folded(name) == folded(wanted):
                return name
    for name in others if weight is not None else ():
        values = as_column(columns[name], "a column")
        if any(character.isdigit() for value in values for character in str(value)):
            raise ValueError(
                f"{table_name} has the column {name!r}, which may or may not hold the weights; "
                f"name it {weight!r}, or drop it"
            )
    return None
