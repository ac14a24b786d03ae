"""How many cores this process may use.

`joblib.cpu_count` knows the same limits, but importing joblib takes longer than a small call does.
"""

import math
import os
import sys
from functools import cache
from pathlib import Path

THREAD_VARIABLES = ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS")  # joblib and job schedulers set these.
CGROUPS = Path("/sys/fs/cgroup")
OWN_CGROUPS = Path("/proc/self/cgroup")


def usable_cores() -> int:
    """Return the least of the affinity, a container's CPU quota, and the thread variables."""
    limits = [len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1]
    for name in THREAD_VARIABLES:
        outermost = os.environ.get(name, "").partition(",")[0].strip()  # OpenMP allows a list.
        if outermost.isdecimal() and int(outermost) > 0:
            limits.append(int(outermost))
    return min(limits + _quotas(os.getpid()))


@cache
def _quotas(_process: int) -> list[int]:
    """Read the quotas of this process's control groups and of those above them, in cores.

    The argument only makes a forked child read them again.
    """
    folders = {CGROUPS, CGROUPS / "cpu"}
    for line in _read(OWN_CGROUPS).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            own = Path(path.lstrip("/"))
            folders |= {CGROUPS / controllers / folder for folder in (own, *own.parents)}
    quotas = []
    for folder in folders:
        first_version = (
            f"{_read(folder / 'cpu.cfs_quota_us')} {_read(folder / 'cpu.cfs_period_us')}"
        )
        words = (_read(folder / "cpu.max") or first_version).split()
        if len(words) == 2 and all(word.isdecimal() and int(word) for word in words):
            quotas.append(math.ceil(int(words[0]) / int(words[1])))
    return quotas


def _read(path: Path) -> str:
    try:
        return path.read_text()
    except (OSError, ValueError):
        return ""
