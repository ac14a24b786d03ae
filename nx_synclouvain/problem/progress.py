"""Progress bars."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import StringIO
from typing import Any

from ..core.multilevel.context import Observer
from ..runtime.log import showing_progress


@contextmanager
def progress_bar(shown: bool, unit: float) -> Iterator[Observer | None]:
    """Show a bar that counts finished levels. How many there will be is not known in advance."""
    if not shown:
        yield None
        return

    layout = "{desc}: {n_fmt} steps [{elapsed}{postfix}]"
    with _bar(bar_format=layout) as bar:
        last_level = 1

        def show(level: int | None, communities: int, quality: float) -> None:
            nonlocal last_level
            last_level = level or last_level
            state = f"level={last_level}, communities={communities}, quality={quality * unit:.6g}"
            bar.set_postfix_str(state, refresh=False)
            bar.update()

        yield show


def counted(items: Iterable[Any], shown: bool) -> Iterator[Any]:
    """Yield the items, under a bar if that is `shown`."""
    if not shown:
        yield from items
        return
    with _bar(iterable=items, unit="search") as bar:
        yield from bar


@contextmanager
def _bar(**settings: Any) -> Iterator[Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A notebook without widgets gets the plain bar.
        from tqdm.auto import tqdm

    before = showing_progress.get()
    showing_progress.set(True)
    try:
        with tqdm(desc="synclouvain", file=sys.stderr or StringIO(), **settings) as bar:
            yield bar
    finally:
        showing_progress.set(before)
