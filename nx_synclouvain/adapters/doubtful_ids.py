"""Warn of ids that are probably not what the user meant. They are read as given all the same."""

from collections.abc import Callable, Iterator
from functools import partial
from numbers import Number
from typing import Any
from unicodedata import is_normalized, normalize

import numpy as np

from ..core.runtime.log import warn
from ..model.labels import Nodes
from .codes import Coded
from .errors import plain

INVISIBLE = "\ufeff\u200b"  # a byte order mark and a space without width, which `strip` leaves
EDGE_HEADERS = [{"source", "target"}, {"src", "dst"}, {"from", "to"}]

Doubt = tuple[Any, str, str]  # two ids that print alike, and what would make them one


def has_edge_header(names: list[Any]) -> bool:
    words = {name.strip().lower() for name in names if isinstance(name, str)}
    return any(header <= words for header in EDGE_HEADERS)


def unpadded(text: str) -> str:
    return text.strip().strip(INVISIBLE)


def warn_of_doubtful_ids(nodes: Nodes, *columns: Coded) -> None:
    """`columns` have the ids as given: among the nodes, an integer hides an equal float."""
    if not isinstance(nodes, list):
        return
    texts = nodes
    try:
        whole = "".join(texts)
    except TypeError:
        ids = [node for column in columns for node in column.used()] or nodes
        warn_if_rounded(np.array([node for node in ids if isinstance(node, float)]))
        texts = [node for node in nodes if isinstance(node, str)]
        whole = "".join(texts)
    # One look at all the text spares most graphs a look at each id.
    spaced = len(f"x{whole}x".split(None, 1)) > 1 or any(mark in whole for mark in INVISIBLE)
    doubt = (
        (spaced and _padded_twins(texts))
        or (texts and texts is not nodes and _number_and_text(nodes, texts))
        or (not is_normalized("NFC", whole) and _accented_twins(texts))
        or (whole not in (whole.lower(), whole.upper()) and _twins_in_case(texts, columns))
    )
    if doubt:
        a, b, advice = doubt
        warn(f"the ids {plain(a)!r} and {b!r} are two nodes. If they are one, {advice}")


def warn_if_rounded(ids: np.ndarray) -> None:
    """Floats too large to tell one whole number from the next."""
    digits, finite = np.finfo(ids.dtype).nmant + 1, ids[np.isfinite(ids)]
    if np.abs(finite).max(initial=0) >= 2.0**digits:
        warn(
            f"the id {np.abs(finite).max():.0f} is a float of 2**{digits} or more, so ids have "
            "probably been rounded. Read them as integers or text, as with read_csv(dtype=str)"
        )


def _twins(texts: list[str], key: Callable[[str], str]) -> Iterator[tuple[str, str]]:
    keys = [*map(key, texts)]
    if keys == texts or len(set(keys)) == len(keys):
        return
    first_with: dict[str, str] = {}
    for own, text in zip(keys, texts, strict=True):
        if (twin := first_with.setdefault(own, text)) != text:
            yield twin, text


def _padded_twins(texts: list[str]) -> Doubt | None:
    advice = "strip the spaces, as with .str.strip() or read_csv(skipinitialspace=True)"
    return next(((a, b, advice) for a, b in _twins(texts, unpadded)), None)


def _accented_twins(texts: list[str]) -> Doubt | None:
    advice = "encode their accents alike, as with .str.normalize('NFC')"
    return next(((a, b, advice) for a, b in _twins(texts, partial(normalize, "NFC"))), None)


def _twins_in_case(texts: list[str], columns: tuple[Coded, ...]) -> Doubt | None:
    """Codes and single letters may well differ only in case, unless that parts whole columns."""
    parted = None
    for a, b in _twins(texts, str.lower):
        if parted is None:
            parted = len(columns) == 2 and set(columns[0].used()).isdisjoint(columns[1].used())
        if parted or (_is_word(a) and _is_word(b)):
            return a, b, "give them one letter case, as with .str.lower()"
    return None


def _is_word(text: str) -> bool:
    usual_case = text.islower() or text.isupper() or text.istitle()
    return len(text) > 2 and usual_case and text.replace(" ", "").isalpha()


def _number_and_text(nodes: list[Any], texts: list[str]) -> Doubt | None:
    known = dict(zip(map(unpadded, texts), texts, strict=True))
    for node in (node for node in nodes if isinstance(node, Number)):
        if twins := known.keys() & {str(node), str(node).removesuffix(".0")}:
            advice = "give both columns one type, as with astype(str) or read_csv(dtype=str)"
            return node, known[min(twins)], advice
    return None
