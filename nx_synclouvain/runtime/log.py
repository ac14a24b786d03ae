"""How the package speaks: one logger, warnings that point at the user's own line, and notices."""

import sys
import warnings
from contextlib import suppress
from contextvars import ContextVar
from functools import cache
from typing import Any

showing_progress = ContextVar("showing_progress", default=False)

# The frames of these packages lie between the user's line and a warning.
_BETWEEN = {"nx_synclouvain", "networkx", "contextlib", "functools"}


def debug(message: str, *values: object) -> None:
    if "logging" in sys.modules:  # Nobody can listen without having imported it.
        _logger().debug(message, *values, stacklevel=2)


def log_warning(message: str, *values: object) -> None:
    _logger().warning(message, *values, stacklevel=2)


@cache
def _logger() -> Any:
    import logging

    return logging.getLogger("nx_synclouvain")


def warn(message: str) -> None:
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _BETWEEN:
        frame = frame.f_back
        level = level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def announce(notice: str) -> None:
    """Explain a wait to someone who is watching: on a terminal, in a notebook, or under a bar."""
    with suppress(AttributeError, OSError, ValueError):  # stderr may be None, closed, or anything.
        if showing_progress.get() or "ipykernel" in sys.modules or sys.stderr.isatty():
            sys.stderr.write("\n" * showing_progress.get() + f"nx-synclouvain: {notice}\n")
            sys.stderr.flush()
