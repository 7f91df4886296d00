"""Meshes."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arguments as given
from . import _native, _sources, _trimesh
from ._arguments import ArrayLike


class Mesh:
    """Vertices and faces, with their colours. It never changes, and any number of objects may show it."""

    __slots__ = ("_native",)
    _native: _native.Mesh

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike | None = None,
        *,
        colors: given.Color | None = None,
        normals: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        texture: ArrayLike | None = None,
    ) -> None:
        """N×3 `vertices`, and M×3 `faces` that count into them from 0. With no faces, it is a cloud.

        `colors` are one for each vertex, or one for all: sRGB, as integers to 255 or floats to 1, with or
        without alpha. Without `normals`, it is smooth but for creases over 40°. `texture` is an H×W×3 or
        H×W×4 image, whose top left is (0, 0) in the N×2 `uvs`; an OBJ's v is 1 minus ours.
        """
        if isinstance(vertices, str | os.PathLike):
            raise TypeError("`vertices` must hold real numbers, not str; `Mesh.open` reads a file")
        self._native = _native.Mesh.of(_sources.checked(vertices, faces, colors, normals, uvs, texture), None)

    @staticmethod
    def open(path: given.PathLike, *, root: given.PathLike | None = None) -> Mesh:
        """Reads OBJ, PLY, STL, glTF, GLB, OFF or XYZ, gzipped or not, or the points of a COLMAP folder.

        A glTF's buffers must lie under the model's own folder, or under the folder `root`.
        """
        native = _native.Mesh.open(path, root)
        given.warn(native.warnings())
        return wrap(native)

    @property
    def vertices(self) -> NDArray[np.float64]:
        """N×3, in the order of the file or the array. A read-only copy."""
        return given.result(self._native.vertices(), -1, 3)

    @property
    def faces(self) -> NDArray[np.int64]:
        """M×3, in the order of the file or the array; a polygon is several. A read-only copy."""
        return given.result(self._native.faces(), -1, 3)

    @property
    def parts(self) -> list[str]:
        """The names of OBJ's groups, glTF's nodes or STL's solids."""
        return self._native.parts()

    def __getstate__(self) -> dict[str, Any]:
        outline, arrays = self._native.pack()
        return {"outline": outline, "arrays": arrays}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._native = _native.Mesh.unpack(state["outline"], state["arrays"])

    def __repr__(self) -> str:
        return f"<nearfar.Mesh of {len(self.vertices):,} vertices and {len(self.faces):,} faces>"


def wrap(native: _native.Mesh) -> Mesh:
    mesh = Mesh.__new__(Mesh)
    mesh._native = native
    return mesh


def as_mesh(source: object) -> Mesh:
    if isinstance(source, Mesh):
        return source
    if isinstance(source, str | os.PathLike):
        return Mesh.open(source)
    if _trimesh.is_one(source):
        return wrap(_trimesh.convert(source))
    raise TypeError(
        "a scene takes a Mesh, a path, or trimesh's Trimesh, PointCloud or Scene,"
        f" not {type(source).__name__}; for arrays, use Mesh(vertices, faces)"
    )
