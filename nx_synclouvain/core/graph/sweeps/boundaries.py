"""In a long chain of communities, a move can tip a node far away that was nearly indifferent.

Such a boundary node waits in two lists: that of its own community, and that of a community next
door. It becomes active again as soon as one of the two gains or loses a node.
"""

from ....runtime.dtypes import NOBODY, Id, Index
from ....runtime.native.kernels import inline
from ..rows import Rows
from .slack import activate
from .state import NOT_WAITING, ActiveSet, Moving


@inline
def wait_for_change(rows: Rows, moving: Moving, i: Id) -> None:
    """Put node i in its two lists. Writes `moving.active.waiting`."""
    label = moving.communities.label
    _put_in_list(moving.active, 2 * i, label[i])
    for e in range(rows.start[i], rows.stop[i]):
        next_door = label[rows.neighbours[e]]
        if next_door != label[i]:
            _put_in_list(moving.active, 2 * i + 1, next_door)
            break


@inline
def _put_in_list(active: ActiveSet, item: Index, community: Id) -> None:
    waiting = active.waiting
    if waiting.next[item] == NOT_WAITING:
        waiting.next[item] = waiting.first[community]
        waiting.first[community] = item


@inline
def wake(active: ActiveSet, community: Id) -> None:
    """Activate the nodes that wait for this community, and empty its list."""
    waiting = active.waiting
    item = waiting.first[community]
    waiting.first[community] = NOBODY
    while item != NOBODY:
        activate(active, item // 2)
        following = waiting.next[item]
        waiting.next[item] = NOT_WAITING
        item = following
