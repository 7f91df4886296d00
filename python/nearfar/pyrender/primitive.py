"""Arrays with one material."""

from dataclasses import replace
from typing import Any

import numpy as np

from .. import _arguments as given
from .. import _meshes, _native, _sources
from .._arguments import Array
from .._trimesh import from_bottom_left
from ._values import Bounded, box_round, fractions, unsupported
from .constants import GLTF
from .material import Material, MetallicRoughnessMaterial


class Primitive(Bounded):
    """Points, lines or triangles. With `poses`, it is drawn once at each."""

    _normals: Any
    # This is None until `is_transparent` has looked at the vertex colours.
    _has_alpha: bool | None = None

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
        self.mode = GLTF.TRIANGLES if mode is None else mode
        self.positions: Any = positions
        self.tangents, self.texcoord_1 = tangents, texcoord_1
        self.joints_0, self.weights_0, self.targets = joints_0, weights_0, targets
        self.normals, self.texcoord_0, self.color_0, self.indices = normals, texcoord_0, color_0, indices
        self.material: Any = material
        self.poses = poses
        # With no normals, the renderer is to smooth some, which it does far sooner than trimesh.
        self._is_smooth = False
        for name, value in {"joints_0": joints_0, "weights_0": weights_0, "targets": targets}.items():
            if value is not None:
                unsupported(name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "positions":
            # As in pyrender, the normals stay those of the first positions.
            if getattr(self, "_is_smooth", False):
                self._normals = self.normals
            value = np.array(given.numbers(value, name, ("N", 3))) if np.size(value) else np.empty((0, 3))
        elif name == "material":
            value = MetallicRoughnessMaterial() if value is None else value
            if not isinstance(value, Material):
                raise TypeError(f"a primitive's material cannot be {type(value).__name__}")
        elif name == "mode":
            value = int(value)
            if not GLTF.POINTS <= value <= GLTF.TRIANGLE_FAN:
                raise ValueError(f"mode is one of GLTF's, from POINTS to TRIANGLE_FAN, not {value}")
        elif value is None:
            pass
        elif name in ("normals", "tangents"):
            value = given.numbers(value, name, (len(self.positions), 3 if name == "normals" else 4))
        elif name in ("texcoord_0", "texcoord_1"):
            value = given.numbers(value, name, (len(self.positions), 2), (len(self.positions), 3))[:, :2]
        elif name == "poses":
            value = np.array(given.numbers(value, name, (4, 4), ("N", 4, 4)), np.float64).reshape(-1, 4, 4)
        elif name == "indices":
            value = given.numbers(value, name)
        super().__setattr__(name, value)

    @property
    def is_transparent(self) -> bool:
        if self._has_alpha is None:
            self._has_alpha = self.color_0 is not None and bool((self.color_0[:, 3] != 1).any())
        return self._has_alpha or self.material.is_transparent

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
        """N×4, where 1 is full."""
        return self._color_0

    @color_0.setter
    def color_0(self, value: Any) -> None:
        self._color_0 = self._has_alpha = None
        if value is not None:
            shape = len(self.positions), 4
            self._color_0 = given.numbers(fractions(value, "color_0", 4), "color_0", (4,), shape) * np.ones(
                shape
            )

    @property
    def bounds(self) -> Array:
        """As in pyrender, `poses` shift it, but do not turn or scale it."""
        return np.asarray(box_round([self.positions]) + box_round([self._poses()[:, :3, 3]]))

    def _poses(self) -> Array:
        poses = np.eye(4) if self.poses is None else self.poses
        return given.numbers(poses, "poses", (4, 4), ("N", 4, 4)).reshape(-1, 4, 4)

    def _inputs(self) -> tuple[Any, ...]:
        """While these are the same objects and its surface is equal, so is its mesh."""
        arrays = self.positions, self._normals, self.texcoord_0, self.color_0, self.indices
        textures = [getattr(self.material, name) for name in ("baseColorTexture", *_sources.MAP_NAMES)]
        return *arrays, self.mode, *(texture and texture.source for texture in textures)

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
            # nearfar's vertex colours end at 1, so brighter ones are scaled down, and up again in the shader.
            scale = float(self.color_0[:, :3].max(initial=1))
            colors = given.numbers(self.color_0, "color_0", (count, 4)) / [scale, scale, scale, 1]
            arrays.colors, surface = colors.clip(0, 1), replace(surface, vertex_color_scale=scale)
        if self.material.textures and self.texcoord_0 is not None:
            arrays.uvs = given.numbers(from_bottom_left(self.texcoord_0), "texcoord_0", (count, 2))
            base = self.material.baseColorTexture
            arrays.texture, arrays.maps = base._pixels() if base else _sources.WHITE, self.material._maps()
        elif self.material.emissiveTexture is not None:
            surface = replace(surface, emissive=(0, 0, 0))
        if self.mode == GLTF.POINTS and self.indices is not None:
            for name in "vertices", "colors", "uvs":
                if getattr(arrays, name) is not None:
                    setattr(arrays, name, getattr(arrays, name)[self._order()])

        is_translucent = surface.color[3] < 1 or has_alpha(arrays.colors) or has_alpha(arrays.texture)
        surface = replace(
            surface,
            is_blended=bool(surface.is_blended and is_translucent),
            smoothing="everywhere" if self._is_smooth else "off",
        )
        return _meshes.wrap(_native.Mesh.of(arrays, surface))

    def _corners(self) -> Array | None:
        if self.mode == GLTF.POINTS:
            return None
        if self.mode >= GLTF.TRIANGLES:
            return self._faces()
        order = self._order()
        if self.mode == GLTF.LINES:
            return order[: len(order) // 2 * 2].reshape(-1, 2)
        return np.column_stack([order, np.roll(order, -1)])[: None if self.mode == GLTF.LINE_LOOP else -1]

    def _faces(self) -> Array:
        order = self._order()
        if self.mode == GLTF.TRIANGLES:
            return order[: len(order) // 3 * 3].reshape(-1, 3)
        first = np.arange(max(len(order) - 2, 0))
        if self.mode == GLTF.TRIANGLE_FAN:
            return order[np.column_stack([0 * first, first + 1, first + 2])]
        return order[np.column_stack([first + first % 2, first + 1 - first % 2, first + 2])]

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
