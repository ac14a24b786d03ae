"""What every step of one search shares: its settings, its random keys and its reporting."""

import logging
import random
from collections.abc import Callable
from dataclasses import dataclass, field

from .presets import Preset

logger = logging.getLogger("nx_synclouvain")

THRESHOLD = 1e-7  # the usual one

Observer = Callable[[int, int, float], None]  # level, communities, quality in the graph's units


@dataclass
class Search:
    preset: Preset
    seed: int
    weight: float  # of all edges; gains are measured against it
    p: float = 0.8
    threshold: float = THRESHOLD
    observer: Observer | None = None
    level: int = field(init=False, default=1)  # the last one reported
    _keys: random.Random = field(init=False, repr=False)

    def __post_init__(self) -> None:
        self._keys = random.Random(self.seed)

    @property
    def rounding(self) -> float:
        """Differences in quality up to this are noise."""
        return 1e-14 * self.weight

    def key(self) -> int:
        """The key of the next step, from which its kernels hash their choices."""
        return self._keys.getrandbits(63)

    def report(self, level: int, communities: int, quality: float) -> None:
        self.level = level
        if self.observer is not None:
            self.observer(level, communities, quality)
