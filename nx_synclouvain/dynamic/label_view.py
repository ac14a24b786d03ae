"""A tracker's labels, as a mapping that follows its updates."""

from collections.abc import ItemsView, Iterator, Mapping, ValuesView
from contextlib import AbstractContextManager
from typing import Any

from .history import History


class LabelView(Mapping[Any, int]):
    """Each method sees the tracker between two updates."""

    def __init__(self, history: History, lock: AbstractContextManager[Any]) -> None:
        self._lock = lock
        self._history = history

    def __getitem__(self, node: Any) -> int:
        with self._lock:
            tracking = self._history.current()
            return int(tracking.tree.leaf[tracking.graph.index[node]])

    def __iter__(self) -> Iterator[Any]:
        with self._lock:
            return iter(list(self._history.current().graph.index))

    def __len__(self) -> int:
        with self._lock:
            return len(self._history.current().graph.index)

    def items(self) -> ItemsView[Any, int]:
        return self._snapshot().items()

    def values(self) -> ValuesView[int]:
        return self._snapshot().values()

    def _snapshot(self) -> dict[Any, int]:
        with self._lock:
            tracking = self._history.current()
            index = tracking.graph.index
            return dict(zip(index, tracking.tree.leaf[list(index.values())].tolist(), strict=True))

    def __repr__(self) -> str:
        return repr(self._snapshot())

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self._snapshot(),)
