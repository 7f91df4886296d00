"""Lights that stand in the world."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass

from . import _arguments as given
from . import _native
from ._arguments import ArrayLike


@dataclass(frozen=True, eq=False, kw_only=True)
class Light(ABC):
    """In glTF's units: `color` is linear, from 0 to 1, and `intensity` multiplies it."""

    color: ArrayLike = (1, 1, 1)
    intensity: float = 1

    def __post_init__(self) -> None:
        self._build()

    def _build(self) -> _native.Light:
        color = given.vector(self.color, "color")
        if max(color) > 1:
            raise ValueError(
                f"a light's `color` runs from 0 to 1, not to {max(color):g}; `intensity` brightens it"
            )
        return self._shining(color, given.number(self.intensity, "intensity"))

    @abstractmethod
    def _shining(self, color: list[float], intensity: float) -> _native.Light: ...


@dataclass(frozen=True, eq=False)
class AmbientLight(Light):
    """From all round: a surface shows its own colour times this."""

    def _shining(self, color: list[float], intensity: float) -> _native.Light:
        return _native.Light.ambient(color, intensity)


@dataclass(frozen=True, eq=False)
class DirectionalLight(Light):
    """Travels along `direction`. In lux: at π, a white surface that faces it is about white."""

    direction: ArrayLike = (0, 0, -1)

    def _shining(self, color: list[float], intensity: float) -> _native.Light:
        return _native.Light.directional(given.vector(self.direction, "direction"), color, intensity)


@dataclass(frozen=True, eq=False)
class PointLight(Light):
    """In candela, falling off with the square of the distance."""

    position: ArrayLike = (0, 0, 0)

    def _shining(self, color: list[float], intensity: float) -> _native.Light:
        return _native.Light.point(given.vector(self.position, "position"), color, intensity)


@dataclass(frozen=True, eq=False)
class SpotLight(Light):
    """A point light that fades out between two angles from `direction`, in radians."""

    position: ArrayLike = (0, 0, 0)
    direction: ArrayLike = (0, 0, -1)
    _: KW_ONLY
    inner_cone_angle: float = 0
    outer_cone_angle: float = math.pi / 4

    def _shining(self, color: list[float], intensity: float) -> _native.Light:
        aim = given.vector(self.position, "position"), given.vector(self.direction, "direction")
        cone = [given.number(getattr(self, name), name) for name in ("inner_cone_angle", "outer_cone_angle")]
        return _native.Light.spot(*aim, cone, color, intensity)
