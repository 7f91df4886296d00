"""A place in a scene's tree."""

from typing import Any

import numpy as np

from .. import _arguments as given
from .._arguments import Array
from ._values import unsupported
from .camera import Camera
from .light import Light
from .mesh import Mesh


class Node:
    """Holds a mesh, a camera or a light, at a `matrix` or at a translation, rotation and scale."""

    def __init__(
        self,
        name: str | None = None,
        camera: Camera | None = None,
        children: list["Node"] | None = None,
        skin: Any = None,
        matrix: Any = None,
        mesh: Mesh | None = None,
        rotation: Any = None,
        scale: Any = None,
        translation: Any = None,
        weights: Any = None,
        light: Light | None = None,
    ) -> None:
        for value, kind in (camera, Camera), (mesh, Mesh), (light, Light):
            if value is not None and not isinstance(value, kind):
                raise TypeError(f"a node's {kind.__name__.lower()} cannot be {type(value).__name__}")
        if skin is not None or weights is not None:
            unsupported("a node's skin and weights")
        self.name = None if name is None else str(name)
        self.skin, self.weights = skin, weights
        self.camera, self.mesh, self.light = camera, mesh, light
        self.children = [] if children is None else children
        self.matrix = np.eye(4) if matrix is None else matrix
        for part, setting in {"rotation": rotation, "scale": scale, "translation": translation}.items():
            if matrix is None and setting is not None:
                setattr(self, part, setting)

    @property
    def matrix(self) -> Array:
        """4×4, to its parent's frame. A copy."""
        return self._matrix.copy()

    @matrix.setter
    def matrix(self, value: Any) -> None:
        matrix = given.numbers(value, "matrix", (4, 4)).astype(np.float64)
        if not np.abs(matrix[3] - [0, 0, 0, 1]).max() < 1e-5:
            raise ValueError(f"a matrix's last row must be 0, 0, 0, 1, not {matrix[3]}")
        self._matrix = matrix

    @property
    def translation(self) -> Array:
        return self._matrix[:3, 3]

    @translation.setter
    def translation(self, value: Any) -> None:
        self._matrix[:3, 3] = given.vector(value, "translation")

    @property
    def scale(self) -> Array:
        return np.asarray(np.linalg.norm(self._matrix[:3, :3], axis=0))

    @scale.setter
    def scale(self, value: Any) -> None:
        self._matrix[:3, :3] = self._turn() * given.vector(value, "scale")

    @property
    def rotation(self) -> Array:
        """A quaternion: x, y, z, w."""
        turn = self._turn()
        # Four times the products of its components with each other; the largest row is the surest.
        products = np.empty((4, 4))
        products[:3, :3] = turn + turn.T + (1 - turn.trace()) * np.eye(3)
        products[3] = products[:, 3] = *(turn - turn.T)[[2, 0, 1], [1, 2, 0]], 1 + turn.trace()
        row = products[products.diagonal().argmax()]
        return np.asarray(row / np.copysign(np.linalg.norm(row), row[3]))

    @rotation.setter
    def rotation(self, value: Any) -> None:
        quaternion = given.numbers(value, "rotation", (4,))
        length = np.linalg.norm(quaternion)
        if not abs(length - 1) <= 1e-3:
            raise ValueError(f"a rotation is a quaternion of length 1, not {length}")
        crossing = np.cross(np.eye(3), quaternion[:3] / length)
        turn = np.eye(3) + 2 * crossing @ (crossing + quaternion[3] / length * np.eye(3))
        self._matrix[:3, :3] = turn * self.scale

    def _turn(self) -> Array:
        scale = self.scale
        return np.asarray(self._matrix[:3, :3] / scale) if scale.all() else np.eye(3)
