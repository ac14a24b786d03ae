"""What the plug-ins must know of the options. Every import loads this, so it is light."""

from collections.abc import Collection

# This says what takes the place of other packages' options.
REPLACED = {
    "n_iterations": "the search iterates for as long as that pays; for more, pass preset='strong'",
    "beta": "the refinement has no such setting; choose the effort with preset",
    "flavor": "there is only one; choose the effort with preset",
    "resolution_parameter": "pass resolution",
    "random_state": "pass seed",
    "objective_function": "pass objective",
    "initial_membership": "pass initial",
    "node_sizes": "pass node_weights",
    "weights": "pass weight or, for cells, use_weights or adjacency",
    "partition_type": "pass objective",
    "max_comm_size": "pass max_size",
    "is_membership_fixed": "pass fixed, with a label for each fixed node and None for the others",
    "node_in_weights": "pass node_weights, which count in both directions",
}


def refuse_unknown(function: str, unknown: Collection[str], otherwise: str = "") -> None:
    """Name one of the keywords, if there are any, and prefer one for which there is advice."""
    if not unknown:
        return
    name = min(unknown, key=lambda name: (name not in REPLACED, name))
    message = f"{function}() got an unexpected keyword argument {name!r}"
    advice = REPLACED.get(name, otherwise)
    raise TypeError(f"{message}; {advice}" if advice else message)


def is_auto(resolution: object) -> bool:
    return isinstance(resolution, str) and resolution == "auto"
