"""The arrays and settings of local moving."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....runtime.dtypes import NOBODY, Flags, Floats, Id, Ids, Loads
from ...communities import Communities

WORD_BITS = 64
PAGE_WORDS = 64
UNLIMITED = 2**62
NOT_RECORDED = np.empty(0)
NOT_WAITING = NOBODY - 1

NODE, SOURCE, TARGET = range(3)  # the columns of `Moves.made`
MOVES, GAIN, INSIDE, REFUSED = range(4)  # the columns of `Moves.tallies`

# A mode says how a sweep treats a node that would gain by moving.
IN_WAVES = 0  # It moves within its block, and the move is published after the wave.
SEQUENTIAL = 1  # It moves at once. Every gain is then exact, but only one thread works.
TRIAL = 2  # It only stays active.

# These say when a sweep in waves is shuffled. Rows are read sooner in their order. But then early
# communities swallow their neighbours, and along rising weights each node follows the next.
NEVER = 0
FIRST_IN_RUNS = 1  # Only the first sweep is, and runs of successive nodes stay together.
ALWAYS = 2


class Waiting(NamedTuple):
    """Each community has a linked list of nodes. See boundaries.py.

    Node i has the two items 2·i and 2·i + 1, so that it can be in two lists.
    """

    first: Ids  # by community: an item, or NOBODY
    next: Ids  # by item: another item, NOBODY, or NOT_WAITING

    @classmethod
    def allocate(cls, n: int, communities: int) -> "Waiting":
        return cls(first=np.full(communities, NOBODY, Id), next=np.full(2 * n, NOT_WAITING, Id))


NOBODY_WAITS = Waiting.allocate(n=0, communities=0)


class ActiveSet(NamedTuple):
    """These are the nodes that are worth a look. See slack.py."""

    slack: Loads  # by node
    nodes: Ids  # The next sweep visits the first `size[0]` of these.
    size: Loads
    bits: NDArray[np.uint64]  # one for each node that has become active since they were listed
    pages: Flags  # whether any bit is set in so many words
    moved_volume: Floats  # by community, the volume that came or went; empty if nobody will ask
    waiting: Waiting  # This is needed only where the rules look for boundaries.

    @classmethod
    def allocate(cls, n: int) -> "ActiveSet":
        """Make a set in which nobody is active, and no moved volume is recorded."""
        words = n // WORD_BITS + 1
        return cls(
            slack=np.empty(n, np.int64),
            nodes=np.empty(n, Id),
            size=np.zeros(1, np.int64),
            bits=np.zeros(words, np.uint64),
            pages=np.zeros(words // PAGE_WORDS + 1, np.bool_),
            moved_volume=NOT_RECORDED,
            waiting=NOBODY_WAITS,
        )


class Moves(NamedTuple):
    """This records what the blocks of one sweep have done."""

    # A block's moves begin at its first place in `ActiveSet.nodes`. A move whose target is its
    # source is none, and only keeps the node active.
    made: Annotated[Ids, (None, 3)]
    tallies: Annotated[Floats, (None, 4)]  # by block
    weight_gained: Floats  # by move in a wave: its edges into the target, less those left behind

    @classmethod
    def allocate(cls, n: int, blocks: int) -> "Moves":
        return cls(
            made=np.empty((n, 3), Id), tallies=np.empty((blocks, 4)), weight_gained=np.empty(n)
        )


class Moving(NamedTuple):
    """This is all that sweeps change."""

    communities: Communities
    active: ActiveSet
    moves: Moves


class Rules(NamedTuple):
    """These say how a series of sweeps goes, and when it ends."""

    seed: int
    max_sweeps: int = UNLIMITED
    least_relative_gain: float = 0.0  # of a sweep, against the weight inside communities
    mode: int = IN_WAVES
    # A node is on a boundary if its slack would not cover the moving of this much volume.
    boundary_volume: float = 0.0
    shuffle: int = NEVER
    resumable: bool = False  # whether the active set must be true after the last sweep too


class Plan(NamedTuple):
    """This says how one sweep cuts the active nodes into blocks, and deals those to waves."""

    mode: int
    size: int  # the number of active nodes
    block_size: int
    blocks: int
    waves: int
    row_work: int
    boundary_volume: float


class Progress(NamedTuple):
    """This records what a series of sweeps has done so far."""

    mode: int
    inside: float  # the weight inside communities, as the nodes saw it
    gain: float = 0.0  # In waves this is an estimate, since two neighbours may move at once.
    sweeps: int = 0
    moves: int = 0  # of the last sweep
    finished: bool = False
