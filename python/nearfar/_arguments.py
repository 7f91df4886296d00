"""Checks the shapes and types of what callers give, and names the argument when it will not do."""

import os
import re
import sys
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
import numpy.typing
from numpy.typing import NDArray

from . import _native

Array: TypeAlias = NDArray[Any]
# Type checkers take a list of mixed integers and floats for no array.
ArrayLike: TypeAlias = numpy.typing.ArrayLike | Sequence[Any]
Color: TypeAlias = str | ArrayLike
Rgba: TypeAlias = tuple[int, int, int, int]
PathLike: TypeAlias = str | os.PathLike[str]

# The extension reads these where they lie, in any order and stride.
READ_IN_PLACE = {np.dtype(name) for name in ("f8", "f4", "i8", "i4", "u4", "u1")}


def numbers(value: ArrayLike, name: str, *shapes: tuple[int | str, ...]) -> Array:
    """`value` as an array of one of `shapes`, or of any if none is given. A letter stands for any length."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"`{name}` is not an array: {error}") from None
    except (TypeError, RuntimeError) as error:
        raise TypeError(f"`{name}` is not an array: {error}") from None
    if array.dtype.kind not in "biuf":
        found = array.dtype if isinstance(value, np.ndarray | list | tuple) else type(value).__name__
        raise TypeError(f"`{name}` must hold real numbers, not {found}")
    if shapes and not any(fits(array.shape, shape) for shape in shapes):
        wanted = " or ".join(str(shape).replace("'", "") for shape in shapes)
        raise ValueError(f"`{name}` must have the shape {wanted}, not {array.shape}")
    if array.dtype in READ_IN_PLACE and array.flags.aligned:
        return array
    return array.astype(np.float64 if array.dtype.kind == "f" else np.int64)


def fits(shape: tuple[int, ...], wanted: tuple[int | str, ...]) -> bool:
    pairs = zip(shape, wanted, strict=False)
    return len(shape) == len(wanted) and all(isinstance(goal, str) or own == goal for own, goal in pairs)


def number(value: ArrayLike, name: str) -> float:
    return float(numbers(value, name, (), (1,)).item())


def vector(value: ArrayLike, name: str) -> list[float]:
    return [float(entry) for entry in numbers(value, name, (3,), (3, 1), (1, 3)).flat]


def vectors(value: ArrayLike, name: str) -> Array:
    """Returns an array whose last axis has the length 3."""
    array = numbers(value, name)
    if array.shape[-1:] != (3,):
        raise ValueError(f"`{name}` must have the shape (…, 3), not {array.shape}")
    return array


def matrix(value: ArrayLike, name: str) -> NDArray[np.float64]:
    """4×4, from that or from its first three rows."""
    rows = numbers(value, name, (4, 4), (3, 4))
    whole = np.eye(4)
    whole[: len(rows)] = rows
    return whole


def size(value: ArrayLike) -> tuple[int, int]:
    width, height = numbers(value, "size", (2,)).tolist()
    if not all(1 <= side < 2**32 and side == int(side) for side in (width, height)):
        raise ValueError(f"`size` is (width, height) in whole pixels, not ({width}, {height})")
    return int(width), int(height)


def indices(value: ArrayLike, name: str, count: int) -> Array:
    """Rows of three, which count into `count` vertices."""
    array = numbers(value, name, ("M", 3), (0,)).reshape(-1, 3)
    if array.size and not (array.dtype.kind != "f" and array.min() >= 0 and array.max() < count):
        is_index = (array >= 0) & (array < count) & (array == np.floor(array))
        require(is_index, array, name, f"there are {count} vertices, counted from 0")
    return array


def colors(value: ArrayLike, name: str, *leading: int | str) -> Array:
    """RGB or RGBA along the last axis: integers to 255, or floats to 1."""
    array = numbers(value, name, (*leading, 3), (*leading, 4))
    if array.dtype != np.uint8:
        # A little over is rounding.
        most = 1.001 if array.dtype.kind == "f" else 255
        require(
            (array >= -0.001) & (array <= most), array, name, "floats run from 0 to 1, and integers to 255"
        )
    if array.dtype.kind != "f" and array.size and array.max() == 1:
        warn([f"`{name}` goes no higher than 1, but is of integers, which run to 255; floats run to 1.0"])
    return array


def color(value: Color, name: str) -> Rgba:
    if isinstance(value, str):
        return _native.parse_color(value)
    array = colors(value, name)
    if array.dtype.kind == "f":
        array = np.round(array * 255)
    red, green, blue, alpha, *_ = *(int(channel) for channel in array), 255
    return red, green, blue, alpha


def require(is_right: NDArray[np.bool_], array: Array, name: str, rule: str) -> None:
    if not is_right.all():
        place = np.argwhere(~is_right)[0].tolist()
        raise ValueError(f"`{name}`{place} is {array[tuple(place)]}, but {rule}")


def result(values: ArrayLike, *shape: int) -> Array:
    """Read-only, since a change to this copy would change nothing else."""
    array = np.asarray(values).reshape(shape)
    array.flags.writeable = False
    return array


def as_text(matrix: str | ArrayLike) -> str:
    """By rows, with the digits that its type holds, from which `explain` judges how sure it can be."""
    if isinstance(matrix, str):
        return matrix
    array = np.squeeze(numbers(matrix, "matrix"))
    numbers(array, "matrix", (4, 4), (3, 4), (3, 3), (16,), (12,), (9,))
    rows = [", ".join(str(entry) for entry in row) for row in np.atleast_2d(array)]
    return rows[0] if array.ndim == 1 else "array([[" + "],\n[".join(rows) + "]])"


_warned: set[tuple[str, int, str]] = set()


def warn_once(messages: Iterable[str]) -> None:
    """As `warn`, but a line that makes many cameras gets each kind of warning only for the first."""
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] == "nearfar":
        frame = frame.f_back
    for message in messages:
        kind = frame.f_code.co_filename, frame.f_lineno, re.sub(r"[-\d.]+", "", message)
        if kind not in _warned:
            _warned.add(kind)
            warn([message])


def warn(messages: Iterable[str]) -> None:
    """At the caller's own line, however deep in this package we are."""
    for message in messages:
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] == "nearfar":
            frame, level = frame.f_back, level + 1
        warnings.warn(message, stacklevel=level)
