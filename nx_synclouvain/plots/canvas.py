"""What all pictures share."""

from typing import Any

# This is Okabe and Ito's palette, which stays distinct with colour blindness.
PALETTE = ["#56B4E9", "#E69F00", "#009E73", "#CC79A7", "#F0E442", "#D55E00", "#0072B2", "#BBBBBB"]
GREEN = PALETTE[2]
RED = PALETTE[5]
BLUE = PALETTE[6]
GREY = PALETTE[7]


def axes(ax: Any, size: tuple[float, float]) -> Any:
    """Return `ax`, or by default the axes of a new figure."""
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plotting needs matplotlib: install the extra [plot]") from error
    _, new_axes = pyplot.subplots(figsize=size, layout="constrained")
    return new_axes
