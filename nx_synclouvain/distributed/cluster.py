"""Run tasks on a Dask client or on the local scheduler, and leave nothing behind."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Self
from uuid import uuid4
from weakref import WeakSet

import dask.base
import dask.config
from dask.delayed import Delayed, delayed
from distributed import futures_of, get_client

# Node state travels inside the task graph on purpose: unlike scattered data, Dask can then
# restore it when a worker dies.
_QUIET = {"distributed.admin.large-graph-warning-threshold": "1 PB"}


@dataclass
class _Parcel:
    """Keeps Dask from looking into, or hashing, what it carries."""

    content: Any


def task(function: Callable[..., Any], *args: Any) -> Delayed:
    return delayed(function, pure=False)(*args)


def send(value: Any) -> Delayed:
    """A value that many tasks read, and that each worker receives once."""
    return task(_unwrap, delayed(_Parcel(value), name=f"state-{uuid4().hex}", traverse=False))


def _unwrap(parcel: _Parcel) -> Any:
    return parcel.content


class Cluster:
    def __init__(self, client: Any) -> None:
        if client is None:
            try:
                client = get_client()
            except ValueError:  # there is no current client
                client = None
        elif not hasattr(client, "persist"):
            raise TypeError(f"client must be a distributed.Client or None, not {client!r}")
        self._client = client
        self._futures: WeakSet[Any] = WeakSet()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        # Futures are released with their graphs, but a traceback would keep those alive.
        if self._futures:
            self._client.cancel(list(self._futures))

    def compute(self, tasks: Iterable[Delayed]) -> list[Any]:
        if self._client is None:
            return list(dask.base.compute(*tasks, optimize_graph=False))
        with dask.config.set(_QUIET):
            futures = self._client.compute(list(tasks), optimize_graph=False)
        self._futures.update(futures)
        return self._client.gather(futures)

    def persist(self, tasks: Iterable[Delayed]) -> list[Delayed]:
        """Start the tasks and keep their results where they are computed."""
        if self._client is None:
            return list(dask.base.persist(*tasks, optimize_graph=False))
        with dask.config.set(_QUIET):
            kept = self._client.persist(list(tasks), optimize_graph=False)
        self._futures.update(futures_of(kept))
        return kept
