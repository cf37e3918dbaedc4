"""From dicts to the TOML of case files, with the functions in them set apart."""

import json
import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ._arrays import Numbers, check_shape, numbers

FlatFunction: TypeAlias = Callable[[Numbers, int, float, int], Numbers]
Functions: TypeAlias = dict[str, Callable[..., object]]


class SurfacePoints(NamedTuple):
    """What a `normal_speed` function is given, with a row for each point."""

    position: Numbers
    normal: Numbers
    curvature: Numbers
    """The sum of the principal curvatures, positive on a drop."""
    mean_curvature: Numbers
    """Its mean over the whole interface."""


def _call(
    key: str, function: Callable[..., object], flat: Numbers, width: int, time: float, count: int
) -> Numbers:
    rows = flat.reshape(-1, width)
    if key.endswith("normal_speed"):
        d = width // 2 - 1
        answer = function(SurfacePoints(rows[:, :d], rows[:, d:-2], rows[:, -2], rows[:, -1]), time)
    else:
        answer = function(rows, time)
    name, shape = f"the result of `{key}`", rows.shape if count > len(rows) else (count,)
    result = numbers(name, answer, finite=False)
    # One value may stand for all points.
    if result.shape != shape[1:]:
        check_shape(name, result, shape)
    return np.broadcast_to(result, shape).ravel()


def flattened(functions: Functions) -> list[tuple[str, FlatFunction]]:
    """The user's functions as the compiled part calls them."""
    return [(key, partial(_call, key, function)) for key, function in functions.items()]


def _quoted(text: object) -> str:
    return json.dumps(str(text), ensure_ascii=False)


def _entries(prefix: str, table: Mapping[Any, Any], functions: Functions) -> list[str]:
    given = ((name, value) for name, value in table.items() if value is not None)
    return [
        f"{_quoted(name)} = {value_text(f'{prefix}{name}', value, functions)}"
        for name, value in given
    ]


def value_text(key: str, value: object, functions: Functions) -> str:
    """The value of a key as TOML. Its functions are added to `functions`."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool | int | float):
        return repr(value).lower()
    if isinstance(value, str | os.PathLike):
        return _quoted(os.fspath(value))
    if isinstance(value, Mapping):
        return "{" + ", ".join(_entries(f"{key}.", value, functions)) + "}"
    if isinstance(value, list | tuple):
        items = (value_text(f"{key}[{k}]", item, functions) for k, item in enumerate(value))
        return "[" + ", ".join(items) + "]"
    if callable(value) and key.endswith(("velocity", "normal_speed")):
        functions[key] = value
        return '"a function"'
    if callable(value):
        raise TypeError(f"`{key}` is a function, as only a `velocity` or a `normal_speed` may be")
    raise TypeError(f"`{key}` is of the type {type(value).__name__}, which no case can hold")


def to_toml(tables: Mapping[str, Any]) -> tuple[str, Functions]:
    """An entry that is `None` is left out."""
    functions: Functions = {}
    return "\n".join(_entries("", tables, functions)), functions
