"""Warn of ids that are probably not what the user meant. They are read as given all the same."""

from contextlib import suppress
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np

from ..core.runtime.log import warn
from ..model.labels import Nodes
from .errors import plain

INVISIBLE = "\ufeff\u200b"  # a byte order mark and a space without width, which `strip` leaves


def unpadded(text: str) -> str:
    return text.strip().strip(INVISIBLE)


def warn_of_doubtful_ids(nodes: Nodes, *columns: list[Any]) -> None:
    """`columns` have the ids as given: among the nodes, an integer hides an equal float."""
    if not isinstance(nodes, list):
        return
    with suppress(TypeError):  # all is well if they are texts without any space
        whole = "".join(["x", *nodes, "x"])
        if len(whole.split(None, 1)) == 1 and not any(mark in whole for mark in INVISIBLE):
            return
    ids = [*chain(*columns)] or nodes
    kinds = set(map(type, ids))
    if any(issubclass(kind, float) for kind in kinds):
        warn_if_rounded(np.array([node for node in ids if isinstance(node, float)]))
    if any(issubclass(kind, str) for kind in kinds):
        _warn_of_twins(nodes, mixed=not all(isinstance(node, str) for node in nodes))


def warn_if_rounded(ids: np.ndarray) -> None:
    """Floats too large to tell one whole number from the next."""
    digits, finite = np.finfo(ids.dtype).nmant + 1, ids[np.isfinite(ids)]
    if np.abs(finite).max(initial=0) >= 2.0**digits:
        warn(
            f"the id {np.abs(finite).max():.0f} is a float of 2**{digits} or more, so ids have "
            "probably been rounded. Read them as integers or text, as with read_csv(dtype=str)"
        )


def _warn_of_twins(nodes: list[Any], mixed: bool) -> None:
    """Two ids that print alike: one with padding, or a number and its text."""
    texts = [node for node in nodes if isinstance(node, str)] if mixed else nodes
    if not mixed and [*map(unpadded, texts)] == texts:
        return
    first_with: dict[str, str] = {}
    for text in texts:
        if (twin := first_with.setdefault(unpadded(text), text)) != text:
            warn(
                f"the ids {twin!r} and {text!r} are two nodes. If they are one, strip the spaces, "
                "as with .str.strip() or read_csv(skipinitialspace=True)"
            )
            return
    for node in (node for node in nodes if isinstance(node, Number)):
        if twins := first_with.keys() & {str(node), str(node).removesuffix(".0")}:
            warn(
                f"the ids {plain(node)!r} and {first_with[min(twins)]!r} are two nodes. If they "
                "are one, give both columns one type, as with astype(str) or read_csv(dtype=str)"
            )
            return
