"""Lights. Each stands at its node, and shines down that node's -Z."""

import math
from typing import Any

from .. import _lights as own
from .._arguments import Array
from ._values import above, one_color, one_number, strength, within
from .camera import Camera, OrthographicCamera, PerspectiveCamera
from .constants import SHADOW_TEX_SZ
from .texture import Texture


class Light:
    """`color` is linear, and white by default; `intensity` is 1 by default."""

    shadow_texture: Texture | None = None

    def __init__(self, color: Any = None, intensity: float | None = None, name: str | None = None) -> None:
        self.color, self.name = 1.0 if color is None else color, name
        self.intensity = 1.0 if intensity is None else intensity

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "intensity":
            value = one_number(value, name)
        elif name == "range" and value is not None:
            value = above(0, value, name)
        elif name == "outerConeAngle":
            value = within(math.pi / 2 + 1e-9, value, name)
        elif name == "innerConeAngle":
            value = within(getattr(self, "outerConeAngle", math.inf), value, name)
        super().__setattr__(name, value)

    @property
    def color(self) -> Array:
        return self._color

    @color.setter
    def color(self, value: Any) -> None:
        if value is None:
            raise ValueError("a light's color cannot be None")
        self._color = one_color(value, "color", 3, 1)

    def _generate_shadow_texture(self, size: int | None = None) -> None:
        """Scripts call this to size a shadow map. Here the map keeps the usual size."""
        self._get_shadow_camera(1)
        self.shadow_texture = Texture(
            source_channels="D", width=size or SHADOW_TEX_SZ, height=size or SHADOW_TEX_SZ
        )

    def _get_shadow_camera(self, scene_scale: float) -> Camera:
        """Returns the camera that the shadow map is drawn through."""
        raise NotImplementedError(f"a {type(self).__name__} casts no shadows")

    def _strength(self) -> dict[str, Any]:
        return strength(self.color * self.intensity)

    def _at(self, pose: Array) -> own.Light:
        raise NotImplementedError(f"nearfar.pyrender does not support {type(self).__name__}")


class DirectionalLight(Light):
    """In lux."""

    def _get_shadow_camera(self, scene_scale: float) -> Camera:
        return OrthographicCamera(scene_scale, scene_scale, 0.01 * scene_scale, 10 * scene_scale)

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
        self.range, self.outerConeAngle, self.innerConeAngle = range, outerConeAngle, innerConeAngle

    def _get_shadow_camera(self, scene_scale: float) -> Camera:
        yfov = min(2 * self.outerConeAngle + math.pi / 16, math.pi)
        return PerspectiveCamera(yfov, 0.01 * scene_scale, 10 * scene_scale, aspectRatio=1)

    def _at(self, pose: Array) -> own.Light:
        cone = {"inner_cone_angle": self.innerConeAngle, "outer_cone_angle": self.outerConeAngle}
        return own.SpotLight(pose[:3, 3], -pose[:3, 2], **cone, **self._strength())
