"""Users' labels for communities: what counts as one, and how communities inherit them. Private."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from itertools import count, repeat
from numbers import Integral
from typing import Any

import numpy as np

from ..core.runtime.log import warn

Nodes = Sequence[Hashable] | np.ndarray


def places_of(members: list[Any], nodes: Nodes) -> np.ndarray:
    """Each member's place among the nodes, or -1."""
    index = dict(zip(node_list(nodes), range(len(nodes)), strict=True))
    return np.fromiter(map(index.get, members, repeat(-1)), np.int64, len(members))


def places_by_alias(keys: list[Any], aliases: list[Any], name: str) -> np.ndarray | None:
    """For nodes 0..n-1 that also have names: the keys' nodes, if more fit by name than by index."""
    if len(set(aliases)) < len(aliases):
        return None
    named, indexed = places_of(keys, aliases), places_of(keys, range(len(aliases)))
    by_name, by_index = np.count_nonzero(named >= 0), np.count_nonzero(indexed >= 0)
    if by_name == by_index and (named != indexed).any():
        key = keys[int((named != indexed).argmax())]
        warn(
            f"the keys of {name}, such as {key!r}, could be names or indices, and are read as "
            "indices. To be plain, pass a list with an entry for each node"
        )
    return named if by_name > by_index else None


def inherited_names(
    nodes: list[Any], membership: np.ndarray, like: Any, aliases: list[Any] | None
) -> list[Any]:
    """A label for each community."""
    old = _as_mapping(like, nodes, aliases or [])
    if aliases and (places := places_by_alias(list(old), aliases, "like")) is not None:
        old = dict(zip(places.tolist(), old.values(), strict=True))
    labels = [label for label in dict.fromkeys(old.values()) if not is_missing(label)]
    code_of = {label: code for code, label in enumerate(labels)}
    if old and nodes and not any(node in old for node in nodes):
        raise ValueError(
            f"like must name nodes of the result, but has only others: {next(iter(old))!r}"
        )
    codes = np.fromiter((code_of.get(old.get(node), -1) for node in nodes), np.int64, len(nodes))
    pairs, overlaps = np.unique((membership * len(labels) + codes)[codes >= 0], return_counts=True)

    names: dict[int, Any] = {}
    given = set()
    for pair in pairs.take(np.argsort(-overlaps, kind="stable")).tolist():
        community, code = divmod(pair, len(labels))
        if community not in names and code not in given:
            names[community] = labels[code]
            given.add(code)
    highest = max((int(label) for label in labels if isinstance(label, Integral)), default=-1)
    unused = (number for number in count(highest + 1) if number not in code_of)
    return [names[c] if c in names else next(unused) for c in range(membership.max(initial=-1) + 1)]


def _as_mapping(like: Any, nodes: list[Any], aliases: list[Any]) -> Mapping[Any, Any]:
    """From any form that `fixed` takes."""
    if isinstance(like, Mapping):
        return like
    if isinstance(like, str | bytes) or not hasattr(like, "__iter__"):
        raise TypeError(
            f"like must be a result or a mapping from node to label, not {type(like).__name__}"
        )
    if isinstance(like, np.ndarray) and like.ndim == 2 and 1 in like.shape:
        like = np.asarray(like).ravel()
    if hasattr(like, "iloc") and (len(like) != len(nodes) or set(like.index) & {*nodes, *aliases}):
        return dict(like.items())
    entries = (
        like.to_pylist()
        if hasattr(like, "to_pylist")
        else like.tolist()
        if hasattr(like, "tolist")
        else list(like)
    )
    if all(map(is_community, entries)):
        return {node: label for label, community in enumerate(entries) for node in community}
    if len(entries) != len(nodes):
        raise ValueError(
            f"like must have one entry for each of the {len(nodes)} nodes, but has {len(entries)}"
        )
    return dict(zip(nodes, entries, strict=True))


def is_missing(value: Any) -> bool:
    try:
        return value is None or bool(value != value)
    except TypeError:  # pandas.NA
        return True


def is_community(item: Any) -> bool:
    return isinstance(item, Collection) and not isinstance(item, str | bytes)


def node_list(nodes: Nodes) -> list[Any]:
    """Python's own values, except for times, which would become integers."""
    return list(
        nodes.tolist() if isinstance(nodes, np.ndarray) and nodes.dtype.kind not in "mM" else nodes
    )
