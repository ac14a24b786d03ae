"""Run tasks on a Dask client or on the local scheduler, and leave nothing behind."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import repeat
from typing import Any, Self
from uuid import uuid4
from weakref import WeakKeyDictionary, WeakSet

import dask.base
import dask.config
from dask.delayed import Delayed, delayed
from dask.sizeof import sizeof
from distributed import futures_of, get_client

# Node state travels inside the task graph on purpose: unlike scattered data, Dask can then
# restore it when a worker dies.
_QUIET = {"distributed.admin.large-graph-warning-threshold": "1 PB"}

HELD_REPLIES = 16  # The caller holds so many replies at a time.
BUNDLE_BYTES = 32 * 2**20  # Calls on small blocks share tasks, up to so many bytes of blocks.
NOWHERE = "", BUNDLE_BYTES  # These are the worker and the bytes of a value that was not noted.

Handle = Any  # This stands for a value that stays where it is. Without a client it is the value.
Call = tuple[Any, ...]  # These are arguments, of which the first is a handle.


class Opaque:
    """This keeps Dask from looking into, or hashing, what it carries."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def __sizeof__(self) -> int:
        return bytes_in(self.content)


def bytes_in(value: Any) -> int:
    """Count a value's bytes for `__sizeof__`, from which Dask knows when to spill."""
    return sum(map(bytes_in, value)) if isinstance(value, tuple) else int(sizeof(value))


def task(function: Callable[..., Any], *args: Any) -> Delayed:
    return delayed(function, pure=False)(*args)


def _same(value: Any) -> Any:
    return value


def _call_each(function: Callable[..., Any], calls: list[Call]) -> list[Any]:
    return [function(*call) for call in calls]


class Cluster:
    def __init__(self, client: Any) -> None:
        if client is None:
            with suppress(ValueError):  # There may be no current client.
                client = get_client()
        elif not hasattr(client, "persist"):
            raise TypeError(f"client must be a distributed.Client or None, not {client!r}")
        self._client = client
        self._futures: WeakSet[Any] = WeakSet()
        self._places: WeakKeyDictionary[Any, tuple[str, int]] = WeakKeyDictionary()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        # Futures are released with their graphs, but a traceback would keep those alive.
        if self._futures:
            self._client.cancel(list(self._futures))

    def share(self, value: Any) -> Handle:
        """Keep a value that many tasks read, so that each worker receives it once."""
        return self.keep_each(_same, [value])[0]

    def keep(self, tasks: list[Delayed]) -> list[Handle]:
        """Start the tasks and keep their results where they are computed."""
        if self._client is None:
            return list(dask.base.compute(*tasks, optimize_graph=False))
        with dask.config.set(_QUIET):
            kept = self._client.persist(tasks, optimize_graph=False)
        return self._watched([futures_of(result)[0] for result in kept])

    def keep_each(
        self, function: Callable[..., Any], *columns: Iterable[Any], near: str | None = None
    ) -> list[Handle]:
        """Do as `keep` does for `map(function, *columns)`, at a fraction of the cost for each task.

        The worker `near` is asked first. Another takes over if that is gone or far behind.
        """
        calls = list(zip(*columns, strict=False))  # Some columns only repeat.
        if self._client is None:
            return self.keep([task(partial(function, *call)) for call in calls])
        if not calls:
            return []
        key = f"{function.__name__}-{uuid4().hex}"
        keys = [(key, number) for number in range(len(calls))]
        place = {"workers": [near], "allow_other_workers": True} if near else {}
        with dask.config.set(_QUIET):
            futures = self._client.map(function, *zip(*calls, strict=True), key=keys, **place)
        return self._watched(futures)

    def replies(self, function: Callable[..., Any], *columns: Iterable[Any]) -> Iterator[Any]:
        """Yield `map(function, *columns)` in its order, so that sums are reproducible."""
        calls = list(zip(*columns, strict=False))
        if self._client is None:
            for first in range(0, len(calls), HELD_REPLIES):
                yield from self.keep_each(
                    function, *zip(*calls[first : first + HELD_REPLIES], strict=True)
                )
            return
        # All calls start at once, and the workers hold the replies until their turn.
        bundles = list(self._bundles([call[0] for call in calls]))
        started = self._start(function, [[calls[place] for place in places] for places in bundles])
        arrived: dict[int, Any] = {}
        due = 0
        for places, replies in zip(bundles, self.fetch(started), strict=True):
            arrived.update(zip(places, replies, strict=True))
            while due in arrived:
                yield arrived.pop(due)
                due += 1

    def _start(self, function: Callable[..., Any], bundles: list[list[Call]]) -> list[Handle]:
        """Start each bundle where its blocks are.

        Left to itself, Dask copies blocks at every step.
        """
        homes = [self._places.get(bundle[0][0], NOWHERE)[0] for bundle in bundles]
        started = {}
        for worker in dict.fromkeys(homes):
            own = (bundle for bundle, home in zip(bundles, homes, strict=True) if home == worker)
            started[worker] = iter(self.keep_each(_call_each, repeat(function), own, near=worker))
        return [next(started[worker]) for worker in homes]

    def note_places(self, handles: list[Handle], sizes: list[int]) -> None:
        """Remember which worker holds each of these finished values, and their bytes."""
        if self._client is not None:
            holders = self._client.who_has(handles)
            for handle, size in zip(handles, sizes, strict=True):
                self._places[handle] = (min(holders.get(handle.key) or [""]), size)

    def _bundles(self, handles: list[Handle]) -> Iterator[list[int]]:
        """Yield the calls that share a Dask task, which costs more than a small block's work does.

        They are near each other in the order, and their blocks were last seen on one worker.
        """
        by_worker: dict[str, list[int]] = {}
        total = 0
        for place, handle in enumerate(handles):
            worker, size = self._places.get(handle, NOWHERE)
            if total + size > BUNDLE_BYTES:
                yield from by_worker.values()
                by_worker = {}
                total = 0
            by_worker.setdefault(worker, []).append(place)
            total += size
        yield from by_worker.values()

    def fetch(self, handles: list[Handle]) -> Iterator[Any]:
        """Yield the values. Uses up `handles`."""
        while handles:
            some = handles[:HELD_REPLIES]
            del handles[:HELD_REPLIES]
            yield from some if self._client is None else self._client.gather(some)

    def _watched(self, futures: list[Any]) -> list[Any]:
        self._futures.update(futures)
        return futures
