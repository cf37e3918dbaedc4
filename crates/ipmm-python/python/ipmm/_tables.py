"""From dicts to the TOML of case files, with the functions in them set apart."""

import json
import os
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ._arrays import Numbers, check_shape, numbers

FlatFunction: TypeAlias = Callable[[Numbers, int, float, int], Numbers]


class SurfacePoints(NamedTuple):
    """What a `normal_speed` function is given, with a row for each point."""

    position: Numbers
    normal: Numbers
    curvature: Numbers
    """The sum of the principal curvatures, positive on a drop."""
    mean_curvature: Numbers
    """Its mean over the whole interface."""


def _flat(key: str, function: Callable[..., object]) -> FlatFunction:
    def call(flat: Numbers, width: int, time: float, count: int) -> Numbers:
        rows = flat.reshape(-1, width)
        if key.endswith("normal_speed"):
            d = width // 2 - 1
            answer = function(
                SurfacePoints(rows[:, :d], rows[:, d:-2], rows[:, -2], rows[:, -1]), time
            )
        else:
            answer = function(rows, time)
        name, shape = f"the result of `{key}`", rows.shape if count > len(rows) else (count,)
        result = numbers(name, answer, finite=False)
        # One value may stand for all points.
        if result.shape != shape[1:]:
            check_shape(name, result, shape)
        return np.broadcast_to(result, shape).ravel()

    return call


def to_toml(tables: Mapping[str, Any]) -> tuple[str, list[tuple[str, FlatFunction]]]:
    """An entry that is `None` is left out."""
    functions = []

    def quoted(text: object) -> str:
        return json.dumps(str(text), ensure_ascii=False)

    def entries(prefix: str, table: Mapping[Any, Any]) -> list[str]:
        given = ((name, value) for name, value in table.items() if value is not None)
        return [f"{quoted(name)} = {text(f'{prefix}{name}', value)}" for name, value in given]

    def text(key: str, value: object) -> str:
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, bool | int | float):
            return repr(value).lower()
        if isinstance(value, str | os.PathLike):
            return quoted(os.fspath(value))
        if isinstance(value, Mapping):
            return "{" + ", ".join(entries(f"{key}.", value)) + "}"
        if isinstance(value, list | tuple):
            return "[" + ", ".join(text(f"{key}[{k}]", item) for k, item in enumerate(value)) + "]"
        if callable(value) and key.endswith(("velocity", "normal_speed")):
            functions.append((key, _flat(key, value)))
            return '"a function"'
        if callable(value):
            raise TypeError(
                f"`{key}` is a function, as only a `velocity` or a `normal_speed` may be"
            )
        raise TypeError(f"`{key}` is of the type {type(value).__name__}, which no case can hold")

    return "\n".join(entries("", tables)), functions
