"""Lights. Each stands at its node, and shines down that node's -Z."""

import math
from typing import Any

from .. import _lights as own
from .._arguments import Array
from ._values import one_color, strength


class Light:
    """`color` is linear, and white by default; `intensity` is 1 by default."""

    def __init__(self, color: Any = None, intensity: float | None = None, name: str | None = None) -> None:
        self.color, self.name = color, name
        self.intensity = 1.0 if intensity is None else float(intensity)

    @property
    def color(self) -> Array:
        return self._color

    @color.setter
    def color(self, value: Any) -> None:
        self._color = one_color(value, "color", 3, 1)

    def _strength(self) -> dict[str, Any]:
        return strength(self.color * self.intensity)

    def _at(self, pose: Array) -> own.Light:
        raise NotImplementedError(f"nearfar.pyrender does not support {type(self).__name__}")


class DirectionalLight(Light):
    """In lux."""

    def _at(self, pose: Array) -> own.Light:
        return own.DirectionalLight(-pose[:3, 2], **self._strength())


class PointLight(Light):
    """In candela. `range` changes nothing, as in pyrender."""

    def __init__(
        self,
        color: Any = None,
        intensity: float | None = None,
        range: float | None = None,
        name: str | None = None,
    ) -> None:
        super().__init__(color, intensity, name)
        self.range = range

    def _at(self, pose: Array) -> own.Light:
        return own.PointLight(pose[:3, 3], **self._strength())


class SpotLight(Light):
    """In candela, fading out between two angles in radians."""

    def __init__(
        self,
        color: Any = None,
        intensity: float | None = None,
        range: float | None = None,
        innerConeAngle: float = 0.0,
        outerConeAngle: float = math.pi / 4,
        name: str | None = None,
    ) -> None:
        super().__init__(color, intensity, name)
        self.range, self.innerConeAngle, self.outerConeAngle = range, innerConeAngle, outerConeAngle

    def _at(self, pose: Array) -> own.Light:
        cone = {"inner_cone_angle": self.innerConeAngle, "outer_cone_angle": self.outerConeAngle}
        return own.SpotLight(pose[:3, 3], -pose[:3, 2], **cone, **self._strength())
