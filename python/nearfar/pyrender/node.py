"""A place in a scene's tree."""

from typing import Any

import numpy as np

from .. import _arguments as given
from .._arguments import Array
from ._values import unsupported
from .camera import Camera
from .light import Light
from .mesh import Mesh

HELD = {"camera": Camera, "mesh": Mesh, "light": Light}


class Node:
    """Holds a mesh, a camera or a light, at a `matrix` or at a translation, rotation and scale.

    As in pyrender, a matrix is taken apart into those three, which loses any shear or mirroring. The node
    shares the caller's arrays, so a change to a matrix's last column moves it, until its pose is first read.
    """

    # This is None until the parts have been put together.
    _matrix: Array | None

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
        if skin is not None or weights is not None:
            unsupported("a node's skin and weights")
        self.name = None if name is None else str(name)
        self.skin, self.weights = skin, weights
        self.camera, self.mesh, self.light = camera, mesh, light
        self.children = [] if children is None else children
        if matrix is None:
            self.rotation = np.array([0.0, 0.0, 0.0, 1.0]) if rotation is None else rotation
            self.scale = np.ones(3) if scale is None else scale
            self.translation = np.zeros(3) if translation is None else translation
        else:
            self.matrix = matrix

    def __setattr__(self, name: str, value: Any) -> None:
        if name in HELD and not isinstance(value, HELD[name] | None):
            raise TypeError(f"a node's {name} cannot be {type(value).__name__}")
        if name in ("translation", "rotation", "scale"):
            value = given.numbers(value, name, (4,) if name == "rotation" else (3,))
            if name == "rotation" and not abs(np.linalg.norm(value) - 1) <= 1e-3:
                raise ValueError(f"a rotation is a quaternion of length 1, not {np.linalg.norm(value)}")
            self._matrix = None
        super().__setattr__(name, value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickles of version 1 hold the matrix alone.
        if "rotation" not in state:
            self.matrix = state["_matrix"]
        vars(self).update(state)

    @property
    def matrix(self) -> Array:
        """4×4, to its parent's frame. A copy."""
        if self._matrix is None:
            matrix = np.eye(4)
            matrix[:3, :3], matrix[:3, 3] = turn_of(self.rotation) * self.scale, self.translation
            self._matrix = matrix
        return self._matrix.astype(np.float64)

    @matrix.setter
    def matrix(self, value: Any) -> None:
        matrix = given.numbers(value, "matrix", (4, 4))
        if not np.abs(matrix[3] - [0, 0, 0, 1]).max() < 1e-5:
            raise ValueError(f"a matrix's last row must be 0, 0, 0, 1, not {matrix[3]}")
        given.require(np.isfinite(matrix), matrix, "matrix", "it must be finite")
        linear = matrix[:3, :3].astype(np.float64)
        scale = np.linalg.norm(linear, axis=0)
        self.rotation = nearest_quaternion(linear / scale if scale.all() else np.eye(3))
        self.scale, self.translation = scale, matrix[:3, 3]


def turn_of(quaternion: Array) -> Array:
    x, y, z, w = np.asarray(quaternion, np.float64) / np.linalg.norm(np.asarray(quaternion, np.float64))
    crossing = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.asarray(np.eye(3) + 2 * crossing @ (crossing + w * np.eye(3)))


def nearest_quaternion(turn: Array) -> Array:
    """Returns x, y, z and w, by the method of Bar-Itzhack (2000), which takes any matrix."""
    products = np.empty((4, 4))
    products[:3, :3] = turn + turn.T - turn.trace() * np.eye(3)
    products[3] = products[:, 3] = *(turn - turn.T)[[2, 0, 1], [1, 2, 0]], turn.trace()
    values, vectors = np.linalg.eigh(products / 3)
    best = vectors[:, values.argmax()]
    return np.asarray(-best if best[3] < 0 else best)
