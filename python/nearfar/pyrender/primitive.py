"""Arrays with one material."""

from dataclasses import replace
from typing import Any

import numpy as np

from .. import _arguments as given
from .. import _meshes, _native, _sources
from .._arguments import Array
from .._trimesh import from_bottom_left
from ._values import Bounded, box_round, fractions, placed_corners, unsupported
from .constants import GLTF
from .material import MetallicRoughnessMaterial


class Primitive(Bounded):
    """Points, lines or triangles. With `poses`, it is drawn once at each."""

    _normals: Any

    def __init__(
        self,
        positions: Any,
        normals: Any = None,
        tangents: Any = None,
        texcoord_0: Any = None,
        texcoord_1: Any = None,
        color_0: Any = None,
        joints_0: Any = None,
        weights_0: Any = None,
        indices: Any = None,
        material: MetallicRoughnessMaterial | None = None,
        mode: int | None = None,
        targets: Any = None,
        poses: Any = None,
    ) -> None:
        self.positions: Any = np.array(given.numbers(positions, "positions", ("N", 3)))
        self.normals, self.texcoord_0, self.color_0, self.indices = normals, texcoord_0, color_0, indices
        self.material = material or MetallicRoughnessMaterial()
        self.mode = GLTF.TRIANGLES if mode is None else mode
        self.poses = poses
        # With no normals, the renderer is to smooth some, which it does far sooner than trimesh.
        self._is_smooth = False
        for name, value in {"joints_0": joints_0, "weights_0": weights_0, "targets": targets}.items():
            if value is not None:
                unsupported(name)

    @property
    def normals(self) -> Any:
        if self._normals is None and self._is_smooth:
            self._normals = smooth_normals(np.asarray(self.positions), self._faces())
        return self._normals

    @normals.setter
    def normals(self, value: Any) -> None:
        self._normals = value

    @property
    def color_0(self) -> Any:
        """N×4, from 0 to 1."""
        return self._color_0

    @color_0.setter
    def color_0(self, value: Any) -> None:
        self._color_0 = None
        if value is not None:
            shape = len(self.positions), 4
            self._color_0 = given.numbers(fractions(value, "color_0", 4), "color_0", (4,), shape) * np.ones(
                shape
            )

    @property
    def bounds(self) -> Array:
        own = box_round([np.asarray(self.positions)])
        return box_round([placed_corners(own, pose) for pose in self._poses()])

    def _poses(self) -> Array:
        poses = np.eye(4) if self.poses is None else self.poses
        return given.numbers(poses, "poses", (4, 4), ("N", 4, 4)).reshape(-1, 4, 4)

    def _inputs(self) -> tuple[Any, ...]:
        """While these are the same objects and its surface is equal, so is its mesh."""
        arrays = self.positions, self._normals, self.texcoord_0, self.color_0, self.indices
        return *arrays, self.mode, self.material.baseColorTexture

    def _mesh(self, surface: _sources.Surface, outlined: Array | None = None) -> _meshes.Mesh | None:
        """None if there is nothing to draw. `outlined` are faces, whose edges are then drawn alone."""
        arrays = _sources.checked(self.positions)
        count = len(arrays.vertices)
        arrays.faces = self._corners() if outlined is None else outlined[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
        if count == 0 or (arrays.faces is not None and len(arrays.faces) == 0):
            return None
        if self._normals is not None and arrays.faces is None:
            unsupported("the normals of points", "they are lit as if they faced the camera")
        elif self._normals is not None or (self._is_smooth and outlined is not None):
            arrays.normals = without_zeros(given.numbers(self.normals, "normals", (count, 3)))
        if self.color_0 is not None:
            arrays.colors = given.numbers(self.color_0, "color_0", (count, 4))
        if self.material.baseColorTexture is not None and self.texcoord_0 is not None:
            arrays.uvs = given.numbers(from_bottom_left(self.texcoord_0), "texcoord_0", (count, 2))
            arrays.texture = self.material.baseColorTexture._pixels()

        is_translucent = surface.color[3] < 1 or has_alpha(arrays.colors) or has_alpha(arrays.texture)
        surface = replace(
            surface,
            is_blended=bool(surface.is_blended and is_translucent),
            smoothing="everywhere" if self._is_smooth else "off",
        )
        return _meshes.wrap(_native.Mesh.of(arrays, surface))

    def _corners(self) -> Array | None:
        if self.mode == GLTF.POINTS and self.indices is None:
            return None
        if self.mode == GLTF.TRIANGLES:
            return self._faces()
        order = self._order()
        if self.mode == GLTF.LINES:
            return order[: len(order) // 2 * 2].reshape(-1, 2)
        if self.mode in (GLTF.LINE_STRIP, GLTF.LINE_LOOP):
            return np.column_stack([order, np.roll(order, -1)])[: None if self.mode == GLTF.LINE_LOOP else -1]
        raise NotImplementedError(
            "nearfar.pyrender does not support TRIANGLE_STRIP, TRIANGLE_FAN or indexed POINTS"
        )

    def _faces(self) -> Array:
        order = self._order()
        return order[: len(order) // 3 * 3].reshape(-1, 3)

    def _order(self) -> Array:
        count = len(self.positions)
        if self.indices is None:
            return np.arange(count)
        indices = given.numbers(self.indices, "indices")
        given.require((indices >= 0) & (indices < count), indices, "indices", f"there are {count} positions")
        return indices.astype(np.int64, copy=False).ravel()


def has_alpha(colors: Array | None) -> bool:
    if colors is None or colors.shape[-1] < 4:
        return False
    return bool(colors[..., 3].min() < (1 if colors.dtype.kind == "f" else 255))


def smooth_normals(vertices: Array, faces: Array) -> Array:
    a, b, c = vertices[faces.T]
    sums = np.zeros(vertices.shape)
    np.add.at(sums, faces, np.cross(b - a, c - a)[:, None])
    return np.asarray(sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-300))


def without_zeros(normals: Array) -> Array:
    """trimesh gives a vertex that no face uses a normal of 0."""
    return np.where(np.abs(normals).max(axis=1, keepdims=True) > 1e-18, normals, [0, 0, 1])
