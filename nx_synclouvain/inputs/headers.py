"""What the names of columns, rows and attributes say."""

import re
from collections.abc import Collection, Hashable
from typing import Any

from .errors import UnknownNameError
from .spelling import folded

END_NAMES = [("source", "target"), ("src", "dst"), ("from", "to"), ("node1", "node2")]
END_NAMES += [("node_1", "node_2"), ("id1", "id2"), ("id_1", "id_2")]
SOURCE_NAMES = {case(name) for name, _ in END_NAMES for case in (str.lower, str.title, str.upper)}
AMOUNT_NAMES = ("weight", "rating", "count", "value", "amount", "score")
TOTAL = re.compile(r"((grand|row|col|column)[ _]?)?(totals?|sums?|all|margin)\W*")


def is_total(label: Any) -> bool:
    return isinstance(label, str) and bool(TOTAL.fullmatch(folded(label)))


def named_ends(names: Collection[Any], short_too: bool = False) -> list[Any]:
    """Return the two columns that are named as the ends of edges. A Node3 says they are nodes."""
    spelt = {folded(name): name for name in names}
    for pair in [*END_NAMES, ("u", "v")] if short_too else END_NAMES:
        if spelt.keys() >= set(pair) and f"{pair[1][:-1]}3" not in spelt:
            return [spelt[name] for name in pair]
    return []


def weight_attribute(wanted: Hashable, names: Collection[Any]) -> Hashable:
    """Return the attribute of the edges that `wanted` means, or None for an unweighted graph."""
    if wanted in names:
        return wanted
    if wanted != "weight":
        raise UnknownNameError(
            f"no edge has the attribute {wanted!r}; pass one of {sorted(names, key=str)} as the "
            "weight, or None for an unweighted graph"
        )
    found = spelt_alike(wanted, names)
    if [*map(folded, found)] not in ([], ["weight"]):
        raise ValueError(
            f"the weights may be in the attribute {' or '.join(map(repr, found))}. Pass its name "
            "as the weight, or None for an unweighted graph"
        )
    return found[0] if found else None


def spelt_alike(wanted: Any, names: Collection[Any]) -> list[str]:
    """Return the names that are `wanted` but for letter case, padding or a plural."""
    stem = folded(str(wanted)).removesuffix("s")
    return sorted(n for n in names if isinstance(n, str) and folded(n).removesuffix("s") == stem)
