"""Which spellings are one id, and which are too alike to be taken for two."""

import re
from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from functools import partial
from typing import Any
from unicodedata import is_normalized, normalize

import numpy as np

from ..model.labels import plain
from ..runtime.log import warn

INVISIBLE = "\ufeff\u200b"  # `strip` leaves a byte order mark, and a space without width.
TYPOGRAPHY = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u2014", "''\"\"--")
NOT_IN_R_NAME = re.compile(r"[^\w.]|^x(?=\d)")  # R writes a dot, or an X before a digit.
MANY_TWINS = 10  # So many ids that two columns spell differently are no chance, nor is one in 20.

Twins = list[tuple[int, int]]  # the places of two ids


def unpadded(node: Any) -> Any:
    return node.strip().strip(INVISIBLE).strip() if isinstance(node, str) else node


def clean(node: Any) -> Any:
    """Return the form in which ids are compared: unpadded, and with composed accents."""
    return normalize("NFC", unpadded(node)) if isinstance(node, str) else node


def folded(name: Any) -> Any:
    return clean(name).casefold() if isinstance(name, str) else name


def label_key(label: Any) -> Any:
    """A file's header is text, even where its first column was read as numbers."""
    return folded(as_number(label, in_any_spelling=True))


def as_number(node: Any, in_any_spelling: bool = False) -> Any:
    """Return the number that a text spells as Python would, or else the id as it is."""
    if isinstance(node, str) and any(map(str.isdigit, node)):
        for kind in (int, float):
            with suppress(ValueError):
                number = kind(node)
                if in_any_spelling or str(number) == unpadded(node):
                    return number
    return node


def restored_integers(ids: np.ndarray | list[Any]) -> list[Any]:
    """An empty row makes floats of a file's integers."""
    are_whole = all(isinstance(node, float) and node.is_integer() for node in ids)
    return [*map(int, ids)] if are_whole else list(ids)


def unify(
    ids: list[Any],
    columns: Sequence[np.ndarray],
    known: Container[Any] = (),
    keep_padding: bool = False,
) -> list[Any]:
    """Spell distinct ids so that those which are one node are equal. Refuse where that is unclear.

    Each column holds places in `ids`. The ids in `known` are nodes already, and stay as they are.
    Of several spellings the composed one is kept. If none changes, the list itself is returned.
    """
    texts = [node for node in ids if isinstance(node, str)]
    if not texts:
        return ids

    def twins(nodes: list[Any], key: Callable[[Any], Any]) -> Twins:
        return [(a, b) for a, b in _twins(nodes, key) if ids[a] not in known or ids[b] not in known]

    # One look at all the text spares most graphs a look at each id.
    whole = "".join(texts)
    spelt = ids
    is_clean = is_normalized("NFC", whole) and not any(mark in whole for mark in INVISIBLE)
    if not keep_padding and not (is_clean and whole == "".join(map(str.strip, texts))):
        padded = _in_one_column(twins(ids, clean), columns, len(ids))
        padded = [(a, b) for a, b in padded if normalize("NFC", ids[a]) != normalize("NFC", ids[b])]
        _refuse(ids, padded, "differ only in padding", "strip them, as with .str.strip()")
        usual = {clean(node): unpadded(node) for node in reversed(ids)}
        usual |= {node: node for node in map(unpadded, ids) if node == clean(node)}
        usual |= {clean(node): node for node in ids if node in known}
        spelt = [node if node in known else usual[clean(node)] for node in ids]
    if len(texts) < len(ids):
        numbers = twins(spelt, partial(as_number, in_any_spelling=True))
        mixed = [(a, b) for a, b in numbers if isinstance(ids[a], str) != isinstance(ids[b], str)]
        advice = "give them one type, as with astype(str). One stray word makes a column text"
        _refuse(ids, mixed, "are a number and its text", advice)
    if not whole.isascii() or ".0" in whole:
        advice = "give them the same kind of spaces, quotes, dashes and digits"
        _refuse(ids, twins(spelt, _in_plain_type), "look alike", advice)
    if whole not in (whole.lower(), whole.upper()) or "." in whole or "X" in whole:
        alike = twins(spelt, _in_one_style)
        in_case = [(a, b) for a, b in alike if folded(spelt[a]) == folded(spelt[b])]
        _check_case(spelt, in_case, columns, may_be_one_column=bool(known))
        together = _in_one_column(alike, columns, len(ids))
        apart = sorted(set(alike) - set(together))
        many = np.clip(min(map(len, columns)) / 20, 2, MANY_TWINS)
        if not known and len(apart) >= max(many, 3 * len(together)):
            fault = f"and {len(apart) - 1} more pairs differ in letter case, or by R's dots and X"
            _refuse(ids, apart, fault, "spell both columns alike")
    return spelt


def _in_one_style(node: Any) -> Any:
    text = str(node).lower()
    if text.isalnum() and text[0] != "x":  # This spares most ids the pattern.
        return text
    return NOT_IN_R_NAME.sub(lambda found: "" if found[0] == "x" else ".", text)


def _in_plain_type(node: Any) -> Any:
    """The text of a whole number also loses the ".0" that it gets from a float."""
    if not isinstance(node, str):
        return node
    text = node if node.isascii() else normalize("NFKC", node).translate(TYPOGRAPHY)
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


def _twins(ids: list[Any], key: Callable[[Any], Any]) -> Twins:
    """Find unequal ids that have one key. Each is paired with the few that came before it."""
    keys = list(map(key, ids))
    if len(set(keys)) == len(keys):
        return []
    found = []
    earlier = dict[Any, list[int]]()
    for place, own in enumerate(keys):
        group = earlier.setdefault(own, [])
        found += [(twin, place) for twin in group[-3:] if ids[twin] != ids[place]]
        group.append(place)
    return found


def _in_one_column(twins: Twins, columns: Sequence[np.ndarray], count: int) -> Twins:
    if not twins:
        return []
    together = np.zeros(len(twins), np.bool_)
    pairs = np.array(twins)
    for column in columns:
        together |= (np.bincount(column, minlength=count)[pairs] > 0).all(axis=1)
    return [twins[k] for k in np.flatnonzero(together)]


def _check_case(
    ids: list[Any], twins: Twins, columns: Sequence[np.ndarray], may_be_one_column: bool
) -> None:
    """Codes and single letters may well differ only in case. Words and whole columns rarely do."""
    if not twins:
        return
    words = [(a, b) for a, b in twins if _is_word(ids[a]) and _is_word(ids[b])]
    words = words if 2 * len(words) > len(twins) else []
    advice = "give them one case, as with .str.lower()"
    if not _in_one_column(twins, columns, len(ids)):
        texts = [{str(ids[k]) for k in np.unique(column).tolist()} for column in columns]
        cased = [text for some in texts for text in some if text.lower() != text.upper()]
        in_one_case = any(_has_usual_case(" ".join(some)) for some in texts)
        if in_one_case and len(set(cased)) == len(cased):  # The case parts the columns.
            _refuse(ids, twins, "differ only in letter case", advice)
        if not may_be_one_column:
            _refuse(ids, words, "differ only in letter case", advice)
    if words:
        a, b = words[0]
        warn(
            f"the ids {ids[a]!r} and {ids[b]!r} differ only in letter case, and are two nodes. "
            f"If they are one, {advice}"
        )


def _has_usual_case(text: str) -> bool:
    return text.islower() or text.isupper() or text.istitle()


def _is_word(text: str) -> bool:
    return len(text) > 2 and _has_usual_case(text) and text.replace(" ", "").isalpha()


def _refuse(ids: list[Any], twins: Twins, fault: str, advice: str) -> None:
    if twins:
        a, b = sorted((plain(ids[k]) for k in twins[0]), key=lambda node: repr(node).lstrip("'"))
        raise ValueError(
            f"the ids {a!r} and {b!r} {fault}. If they are one node, "
            f"{advice}. If they are two, tell them apart, or pass exact_ids=True"
        )
