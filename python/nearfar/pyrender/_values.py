"""Numbers, colours and boxes, as pyrender reads them."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from .. import _arguments as given
from .._arguments import Array


def fractions(value: Any, name: str, channels: int) -> Array:
    """Integers are out of 255, even `[1, 1, 1]`. One number fills all channels, and those left off are 1."""
    array = given.numbers(value, name)
    scaled = array.astype(np.float64) if array.dtype.kind == "f" else array / 255
    if array.ndim == 0:
        return np.full(channels, scaled)
    whole = np.ones((*array.shape[:-1], channels))
    whole[..., : array.shape[-1]] = scaled[..., :channels]
    return whole


def one_color(value: Any, name: str, channels: int, default: float) -> Array:
    if value is None:
        return np.full(channels, default, np.float64)
    return given.numbers(fractions(np.squeeze(value), name, channels), name, (channels,))


def one_number(value: Any, name: str) -> float:
    """Scripts give arrays and tensors of one element too."""
    if value is None:
        raise TypeError(f"{name} must be a number, not None")
    return float(value if np.ndim(value) == 0 else np.asarray(value).item())


def above(least: float, value: Any, name: str) -> float:
    number = one_number(value, name)
    if not number > least:
        raise ValueError(f"{name} must be above {least:g}, not {number:g}")
    return number


def within(most: float, value: Any, name: str) -> float:
    number = one_number(value, name)
    if not 0 <= number <= most:
        raise ValueError(f"{name} must be from 0 to {most:g}, not {number:g}")
    return number


def strength(color: Array) -> dict[str, Any]:
    """For one of nearfar's lights, whose colour goes no higher than 1."""
    intensity = max(float(color.max()), 1)
    return {"color": color / intensity, "intensity": intensity}


def unsupported(name: str, instead: str = "it is drawn without") -> None:
    given.warn([f"nearfar.pyrender does not support {name}; {instead}"])


def box_round(points: list[Array]) -> Array:
    every = np.concatenate([np.empty((0, 3)), *points])
    return np.array([every.min(axis=0), every.max(axis=0)]) if len(every) else np.zeros((2, 3))


def placed_corners(bounds: Array, pose: Array) -> Array:
    corners = np.stack(np.meshgrid(*bounds.T), axis=-1).reshape(-1, 3)
    return np.asarray(corners @ pose[:3, :3].T + pose[:3, 3])


class Bounded(ABC):
    @property
    @abstractmethod
    def bounds(self) -> Array:
        """2×3: the least corner of its box, and the greatest."""

    @property
    def centroid(self) -> Array:
        """The middle of its box."""
        return np.asarray(self.bounds.mean(axis=0))

    @property
    def extents(self) -> Array:
        """The sides of its box."""
        return np.asarray(np.ptp(self.bounds, axis=0))

    @property
    def scale(self) -> float:
        """The diagonal of its box."""
        return float(np.linalg.norm(self.extents))
