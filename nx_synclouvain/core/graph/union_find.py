"""Join nodes into pieces on all threads at once: a union-find without locks.

A piece is named by its first node, so the outcome does not depend on who joins what when.
"""

from ..partition import Partition
from ..runtime.chunks import Chunk
from ..runtime.dtypes import Id, Ids, Offset
from ..runtime.kernels import inline, kernel, shared, subroutine
from ..runtime.machine import atomic_read, atomic_replace, atomic_write, job_of, prefetch
from ..runtime.team import Team, share

JOIN_WORK = 3  # for a node, in entries


@subroutine
def join_all(team: Team, piece: Ids, nodes: Ids, partner: Ids) -> None:
    """Join `nodes[k]` and `partner[k]`. Afterwards `piece` holds the name for each of `nodes`."""
    share(team, job_of(_join, (piece, nodes, partner)), len(nodes), JOIN_WORK * len(nodes))
    share(team, job_of(_name, (piece, nodes)), len(nodes), JOIN_WORK * len(nodes))


@shared
def _join(chunk: Chunk, piece: Ids, nodes: Ids, partner: Ids) -> None:
    for k in range(Offset(chunk.first), Offset(chunk.stop)):
        prefetch(piece, partner[min(k + Offset(16), Offset(len(nodes) - 1))])
        a, b = nodes[k], partner[k]
        while a != b:
            a, b = _find(piece, a), _find(piece, b)
            if a != b and atomic_replace(piece, max(a, b), max(a, b), min(a, b)):
                break


@shared
def _name(chunk: Chunk, piece: Ids, nodes: Ids) -> None:
    for i in nodes[chunk.first : chunk.stop]:
        # Most paths are short, and two steps without a test spare a mispredicted branch.
        above = atomic_read(piece, atomic_read(piece, i))
        atomic_write(piece, i, name_of(piece, above))


@inline
def _find(piece: Ids, i: Id) -> Id:
    """Halves the path on the way. Whichever thread's shortcut stays, it leads to the same name."""
    while True:
        above = atomic_read(piece, i)
        further = atomic_read(piece, above)
        if further == above:
            return above
        atomic_write(piece, i, further)
        i = further


@inline
def name_of(piece: Ids, i: Id) -> Id:
    name = atomic_read(piece, i)
    while atomic_read(piece, name) != name:
        name = atomic_read(piece, name)
    return name


def as_partition(piece: Ids) -> Partition:
    """Uses up `piece`."""
    return Partition(piece, _number(piece))


@kernel
def _number(piece: Ids) -> int:
    k = 0
    for i in range(len(piece)):  # a node's entry is an earlier node, which has its number by now
        above = piece[i]
        piece[i] = k  # A first node reads this back, which spares a branch.
        piece[i] = piece[above]
        k += above == i
    return k
