"""Lenses. A subclass with its own `get_projection_matrix` is one too."""

import math
from dataclasses import dataclass
from typing import Any

from .._arguments import Array
from .._cameras import Camera as OwnCamera
from ._values import above, one_number, within
from .constants import DEFAULT_Z_FAR, DEFAULT_Z_NEAR


class Camera:
    """Looks down its node's -Z, with Y up."""

    def __init__(
        self, znear: float = DEFAULT_Z_NEAR, zfar: float | None = DEFAULT_Z_FAR, name: str | None = None
    ) -> None:
        self.znear, self.zfar, self.name = znear, zfar, name

    def __setattr__(self, name: str, value: Any) -> None:
        is_orthographic = isinstance(self, OrthographicCamera)
        # A script's own kind of camera may use these names for anything.
        is_sized = is_orthographic or isinstance(self, PerspectiveCamera)
        if is_sized and (name in ("yfov", "xmag", "ymag") or (name == "aspectRatio" and value is not None)):
            value = above(0, value, name)
        elif name == "znear":
            value = above(0, value, name) if is_orthographic else within(math.inf, value, name)
        elif name == "zfar" and value is not None:
            value = above(getattr(self, "znear", 0), value, name)
        elif name in ("fx", "fy", "cx", "cy") and isinstance(self, IntrinsicsCamera):
            value = one_number(value, name)
        super().__setattr__(name, value)

    def get_projection_matrix(self, width: int | None = None, height: int | None = None) -> Array:
        """OpenGL's 4×4, for a picture of this size."""
        raise NotImplementedError(f"{type(self).__name__} needs a get_projection_matrix")

    def _between_planes(self, lens: OwnCamera) -> Array:
        return lens.with_planes(self.znear, math.inf if self.zfar is None else self.zfar).matrix()


@dataclass(eq=False)
class PerspectiveCamera(Camera):
    """`yfov` is in radians. With no `zfar`, it sees for ever."""

    yfov: float
    znear: float = DEFAULT_Z_NEAR
    zfar: float | None = None
    aspectRatio: float | None = None
    name: str | None = None

    def get_projection_matrix(self, width: int | None = None, height: int | None = None) -> Array:
        aspect = self.aspectRatio or (width and height and width / height)
        if not aspect:
            raise ValueError("this camera has no aspectRatio, so its matrix needs a width and a height")
        if not 0 < self.yfov < math.pi:
            raise ValueError(f"yfov is in radians, from 0 to π, and cannot be {self.yfov}")
        matrix = self._between_planes(OwnCamera.perspective((1, 1), math.degrees(self.yfov)))
        matrix[0, 0] /= aspect
        return matrix


@dataclass(eq=False)
class OrthographicCamera(Camera):
    """`ymag` is half of what it shows from bottom to top. In a picture, `xmag` gives way to the aspect."""

    xmag: float
    ymag: float
    znear: float = DEFAULT_Z_NEAR
    zfar: float | None = DEFAULT_Z_FAR
    name: str | None = None

    def get_projection_matrix(self, width: int | None = None, height: int | None = None) -> Array:
        matrix = self._between_planes(OwnCamera.orthographic((1, 1), 2 * self.ymag))
        matrix[0, 0] /= width / height if width and height else self.xmag / self.ymag
        return matrix


@dataclass(eq=False)
class IntrinsicsCamera(Camera):
    """In pixels, with the centre of the top-left one at (0.5, 0.5)."""

    fx: float
    fy: float
    cx: float
    cy: float
    znear: float = DEFAULT_Z_NEAR
    zfar: float | None = DEFAULT_Z_FAR
    name: str | None = None

    def get_projection_matrix(self, width: int | None = None, height: int | None = None) -> Array:
        if not (width and height):
            raise ValueError("intrinsics are in pixels, so their matrix needs a width and a height")
        # Scripts give negative focal lengths to flip the picture, and crops whose centre is far outside it.
        matrix = self._between_planes(OwnCamera.perspective((1, 1)))
        matrix[0, :3] = 2 * self.fx / width, 0, 1 - 2 * self.cx / width
        matrix[1, :3] = 0, 2 * self.fy / height, 2 * self.cy / height - 1
        return matrix
