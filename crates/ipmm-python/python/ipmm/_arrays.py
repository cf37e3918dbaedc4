"""Checks and conversions of the arrays that users give and get."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._ipmm import Error

Numbers: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]


def _array(name: str, values: object, kinds: str, wanted: str) -> NDArray[Any]:
    if np.ma.is_masked(values):
        raise Error(f"{name} has masked entries")
    try:
        array = np.asarray(values)
    except ValueError as cause:
        raise Error(f"{name} is no array: {cause}") from None
    if array.dtype.kind not in kinds and array.size:
        raise TypeError(f"{name} must hold {wanted}, but holds {array.dtype}")
    return array


def check_shape(name: str, array: NDArray[Any], shape: tuple[int | None, ...]) -> None:
    """`None` stands for any length."""
    lengths = zip(shape, array.shape, strict=False)
    if len(shape) != array.ndim or any(wanted not in (None, found) for wanted, found in lengths):
        wanted = str(shape).replace("None", "n")
        raise Error(f"{name} must have the shape {wanted}, but has {array.shape}")


def numbers(
    name: str, values: object, shape: tuple[int | None, ...] | None = None, *, finite: bool = True
) -> Numbers:
    array = _array(name, values, "fiub", "real numbers").astype(np.float64, copy=False)
    if shape is not None:
        if array.shape == (0,) and len(shape) == 2 and shape[1]:
            array = array.reshape(0, shape[1])
        check_shape(name, array, shape)
    if finite and not np.isfinite(array).all():
        row = np.argwhere(~np.isfinite(np.atleast_1d(array)))[0, 0]
        raise Error(f"row {row} of {name} has a number that is not finite")
    return array


def whole_numbers(name: str, values: ArrayLike, low: int, high: int) -> NDArray[np.int64]:
    """From `low`, and below `high`."""
    array = _array(name, values, "iu", "integers")
    outside = array[(array < low) | (array >= high)]
    if outside.size:
        wanted = f"at least {low} and at most {high - 1}"
        raise Error(f"{name} must be {wanted}, but {outside[0]} is among them")
    return array.astype(np.int64)


def frozen(flat: NDArray[Any], width: int | None = None) -> NDArray[Any]:
    """Writing to a copy would look as if it changed the mesh, so that is refused."""
    flat.flags.writeable = False
    return flat if width is None else flat.reshape(-1, width)
