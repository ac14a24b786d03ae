"""Users' labels for communities: what counts as one, and how communities inherit them. Private."""

from collections.abc import Collection, Mapping
from itertools import count
from numbers import Integral
from typing import Any

import numpy as np


def inherited_names(nodes: list[Any], membership: np.ndarray, like: Any) -> list[Any]:
    """A label for each community."""
    old = _as_mapping(like, nodes)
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


def _as_mapping(like: Any, nodes: list[Any]) -> Mapping[Any, Any]:
    """From any form that `fixed` takes."""
    if isinstance(like, Mapping):
        return like
    if isinstance(like, str | bytes) or not hasattr(like, "__iter__"):
        raise TypeError(
            f"like must be a result or a mapping from node to label, not {type(like).__name__}"
        )
    if hasattr(like, "iloc") and (len(like) != len(nodes) or not set(like.index).isdisjoint(nodes)):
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
