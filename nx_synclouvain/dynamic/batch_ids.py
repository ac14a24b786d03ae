"""The rows of a batch, with their ids spelt as those of the tracker's nodes."""

from collections.abc import Container, Hashable
from contextlib import suppress
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..inputs.columns import Values
from ..inputs.edge_columns import EdgeColumns, read_edge_columns, refuse_header
from ..inputs.edge_rows import columns_of_rows
from ..inputs.numbering import number_ids
from ..inputs.spelling import as_number, clean, unify
from ..model.labels import node_list
from .editable_graph import EditableGraph, side_of


class Side(NamedTuple):
    """This holds the ids on one side of a two-mode graph."""

    nodes: Container[Any]
    side: int

    def __contains__(self, node: object) -> bool:
        return (self.side, node) in self.nodes


def read_rows(
    graph: EditableGraph, given: Any, name: str, weight: Hashable, exact_ids: bool
) -> tuple[EdgeColumns, list[Any], list[np.ndarray]]:
    """Return the rows, their ids, and both ends of each row as places among those."""
    source, target, weights = columns_of_rows(given, name, weight)
    rows = read_edge_columns(
        _as_ends(source), _as_ends(target), weights, exact_ids, lambda row: f"{row} of {name}"
    )
    if not exact_ids:
        refuse_header(rows, known=Side(graph.index, 0) if graph.two_mode else graph.index)
    nodes, *ends = number_ids(rows.source, rows.target)
    ids = node_list(nodes)
    if graph.two_mode and not any(_has_its_side(graph, node) for node in ids):
        first, source = _on_side(graph, 0, rows.source, exact_ids)
        second, target = _on_side(graph, 1, rows.target, exact_ids)
        return rows, first + second, [source, target + len(first)]
    return rows, ids if exact_ids else spelt_as_known(graph, ids, ends), ends


def _has_its_side(graph: EditableGraph, node: Any) -> bool:
    """Tell a node such as (0, id) from the plain id of a row or a column, which may be a pair."""
    return side_of(node) is not None and not any((side, node) in graph.index for side in (0, 1))


def _on_side(
    graph: EditableGraph, side: int, column: Any, exact_ids: bool
) -> tuple[list[Any], np.ndarray]:
    """Return the nodes that a column of plain ids names, and each row's place among them."""
    plain_ids, places, _ = number_ids(column, column)
    ids = node_list(plain_ids)
    if not exact_ids:
        ids = _spelt_as(Side(graph.index, side), graph, ids, [places])
    return [(side, node) for node in ids], places.astype(np.int64)


def _as_ends(column: Values) -> Values:
    """Integers are read far faster from an array than from a list."""
    if isinstance(column, list) and set(map(type, column)) == {int}:
        with suppress(OverflowError):
            return np.array(column, np.int64)
    return column


def spelt_as_known(graph: EditableGraph, ids: list[Any], columns: list[np.ndarray]) -> list[Any]:
    return _spelt_as(graph.index, graph, ids, columns)


def _spelt_as(
    index: Container[Any], graph: EditableGraph, ids: list[Any], columns: list[np.ndarray]
) -> list[Any]:
    """Compare the new ids with each other, and with the few nodes that they may be meant for."""
    strangers = [node for node in ids if node not in index]
    if not strangers:
        return ids
    alike = (
        other for node in strangers for other in _other_spellings(graph, node) if other in index
    )
    every_id = list(dict.fromkeys([*ids, *alike]))
    nodes = np.flatnonzero([node in index for node in every_id])
    spelt = unify(every_id, [*columns, nodes], known=index, keep_padding=graph.padded > 0)
    return spelt[: len(ids)]


def _other_spellings(graph: EditableGraph, node: Any) -> list[Any]:
    """List the ids that this one is most likely to be mistaken for."""
    if isinstance(node, Real):
        return [str(node), str(node).removesuffix(".0")]
    if not isinstance(node, str):
        return []
    text = clean(node)
    cases = text.lower(), text.upper(), text.title()
    number = as_number(text, in_any_spelling=True)
    return [text, graph.uncomposed.get(text, text), number, text.removesuffix(".0"), *cases]


def renamed_as_known(graph: EditableGraph, ids: list[Any]) -> list[Any]:
    """A whole graph's nodes keep their spelling, unless it is another one of a known node."""
    spelt = spelt_as_known(graph, ids, [np.arange(len(ids))])
    if len(set(spelt)) < len(ids):
        return ids
    return [new if new in graph.index else old for old, new in zip(ids, spelt, strict=True)]
