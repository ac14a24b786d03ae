"""Run the kernels as plain Python, so that a debugger can step through them."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .chunks import Accumulator
from .machine import job_of
from .registry import Shared, full_name, leader_among, marked_functions

IS_INTERPRETED = os.environ.get("SYNCLOUVAIN_INTERPRET") == "1"


def python_entry_points() -> dict[str, Callable[..., Any]]:
    """Return a stand-in for each compiled entry point, by its full name."""
    roles = marked_functions()
    lead = leader_among(roles)
    functions = {}
    for function, role in roles.items():
        name = full_name(function)
        if role == "kernel":
            functions[name] = function
        elif role == "shared":
            functions[name] = partial(_run_shared, lead, Shared(name))
    # Machine code wraps integers around without a word, and the hashes rely on that.
    return {name: partial(_without_warnings, function) for name, function in functions.items()}


def _without_warnings(function: Callable[..., Any], *arguments: Any) -> Any:
    with np.errstate(all="ignore"):
        return function(*arguments)


def _run_shared(
    lead: Callable[..., Any],
    body: Shared,
    board: np.ndarray,
    accumulator: Accumulator,
    items: int,
    chunks: int,
    helpers: int,
    work: int,
    *arguments: Any,
) -> None:
    lead(board, accumulator, items, chunks, helpers, work, *job_of(body, arguments))
