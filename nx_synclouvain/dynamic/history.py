"""Updates that happen whole or not at all, by a checkpoint and a log as in a database.

An update changes many arrays in place, and Ctrl-C or a `MemoryError` may come between any two.
Its result depends only on the state and the batch, so what was there before can be made again.
"""

from typing import NamedTuple

from ..storage.versions import State
from .editable_graph import Batch
from .tracking import Tracking
from .tree import Changes

# A checkpoint copies the graph. After so many batches, that costs a few percent of their time.
FEWEST_BATCHES = 64
ENTRIES_A_BATCH = 10_000


class Log(NamedTuple):
    checkpoint: State
    batches: list[Batch]  # those that were applied since


class History:
    def __init__(self, tracking: Tracking) -> None:
        self._log = Log(tracking.to_stored(), [])
        self._tracking: Tracking | None = tracking

    def current(self) -> Tracking:
        """Return the state that the last logged update has left."""
        if self._tracking is None:
            tracking = Tracking.from_stored(self._log.checkpoint)
            for batch in self._log.batches:
                tracking.apply(batch)
            self._tracking = tracking
        return self._tracking

    def apply(self, batch: Batch) -> Changes:
        tracking = self.current()
        self._tracking = None
        changes, searched_all = tracking.apply(batch)
        most_batches = FEWEST_BATCHES + tracking.graph.size // ENTRIES_A_BATCH
        # Either branch is one indivisible step, and from then on the update has happened.
        if searched_all or len(self._log.batches) >= most_batches:
            self._log = Log(tracking.to_stored(), [])
        else:
            self._log.batches.append(batch)
        self._tracking = tracking
        return changes
