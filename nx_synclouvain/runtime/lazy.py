"""An attribute that is computed when first read."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

Value = TypeVar("Value")


class lazy(Generic[Value]):
    """Unlike Python 3.11's `cached_property`, it has no lock that all threads would queue for."""

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = compute

    def __get__(self, instance: Any, owner: Any = None) -> Value:
        if instance is None:
            return cast(Value, self)
        value = self._compute(instance)
        vars(instance)[self._compute.__name__] = value
        return value
