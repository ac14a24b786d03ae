"""A hierarchy as a table that has each community once."""

from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from .labels import Nodes
from .solution import Memberships, as_sets


class TreeRow(NamedTuple):
    id: int
    depth: int
    parent: int | None
    members: set[Any]


def rows_of_levels(nodes: Nodes, levels: Memberships) -> list[TreeRow]:
    """The communities at the top keep their numbers, and the others follow level by level."""
    top = levels[-1]
    rows = [TreeRow(c, 0, None, members) for c, members in enumerate(as_sets(nodes, top))]
    id_of_node = top
    for level in reversed(levels[:-1]):
        ids = np.empty(level.max(initial=-1) + 1, np.int64)
        ids[level] = id_of_node
        for c, members in enumerate(as_sets(nodes, level)):
            above = rows[ids[c]]
            if len(members) < len(above.members):  # Otherwise it is that same community.
                ids[c] = len(rows)
                rows.append(TreeRow(len(rows), above.depth + 1, above.id, members))
        id_of_node = ids.take(level)
    return rows


def tree_table(rows: list[TreeRow]) -> Any:
    """Return a pandas table in which every community comes after its parent."""
    import pandas as pd

    rows = sorted(rows, key=attrgetter("depth", "id"))
    index = pd.Index([row.id for row in rows], dtype=np.int64, name="id")
    columns = {
        "depth": np.array([row.depth for row in rows], np.int64),
        "parent": pd.array([row.parent for row in rows], dtype="Int64"),
        "size": np.array([len(row.members) for row in rows], np.int64),
        "members": np.fromiter((row.members for row in rows), object, len(rows)),
    }
    return pd.DataFrame(columns, index)
