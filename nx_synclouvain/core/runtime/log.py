"""How the package speaks: one logger, warnings that point at the user's own line, and notices."""

import logging
import sys
import warnings
from contextlib import suppress
from contextvars import ContextVar

logger = logging.getLogger("nx_synclouvain")
showing_progress = ContextVar("showing_progress", default=False)

_BETWEEN = {"nx_synclouvain", "networkx", "contextlib", "functools"}  # the user and the warning


def warn(message: str) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _BETWEEN:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def announce(notice: str) -> None:
    """Explain a wait to someone who is watching: on a terminal, in a notebook, or under a bar."""
    with suppress(AttributeError, OSError, ValueError):  # stderr may be None, closed, or anything
        if showing_progress.get() or "ipykernel" in sys.modules or sys.stderr.isatty():
            sys.stderr.write("\n" * showing_progress.get() + f"nx-synclouvain: {notice}\n")
            sys.stderr.flush()
