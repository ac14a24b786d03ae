"""What the readers raise."""


class NotANumberError(TypeError, ValueError):
    """NetworkX raises the first kind for such a weight, and NumPy the second."""


class NotAGraphError(TypeError, ValueError):
    """The input is of the wrong kind, or of the wrong shape."""


class UnknownNameError(KeyError, ValueError):
    """igraph and pandas raise the first kind for a missing attribute or column."""

    __str__ = ValueError.__str__  # KeyError would add quotes.
