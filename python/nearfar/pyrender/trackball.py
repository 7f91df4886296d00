"""A pose that turns round a target as a pointer is dragged. Some scripts place their cameras with it."""

from typing import Any

import numpy as np

from .._arguments import Array
from .node import turn_of


class Trackball:
    """`size` is the window's, in pixels, and `scale` is the scene's."""

    STATE_ROTATE, STATE_PAN, STATE_ROLL, STATE_ZOOM = range(4)

    def __init__(self, pose: Any, size: Any, scale: float, target: Any = (0.0, 0.0, 0.0)) -> None:
        # Scripts reach for these names. Those with `n` are the present ones; the others are as last pressed.
        self._pose = self._n_pose = np.asarray(pose, np.float64)
        self._target = self._n_target = np.asarray(target, np.float64)
        self._size, self._scale, self._state = np.array(size), float(scale), self.STATE_ROTATE
        self._pressed = np.zeros(2)

    @property
    def pose(self) -> Array:
        return self._n_pose

    def set_state(self, state: int) -> None:
        self._state = state

    def resize(self, size: Any) -> None:
        self._size = np.array(size)

    def down(self, point: Any) -> None:
        self._pressed, self._pose, self._target = np.asarray(point, np.float64), self._n_pose, self._n_target

    def drag(self, point: Any) -> None:
        moved = np.subtract(point, self._pressed)
        across, up = moved / (0.3 * self._size.min())
        right, top, back = self._pose[:3, :3].T
        if self._state == self.STATE_ROTATE:
            self._n_pose = self._turned(self._turned(self._pose, -across, top), up, right)
        elif self._state == self.STATE_ROLL:
            start, end = (complex(*np.subtract(own, self._size / 2)) for own in (self._pressed, point))
            self._n_pose = self._turned(self._pose, np.angle(start) - np.angle(end), back)
        elif self._state == self.STATE_PAN:
            shift = -(across * right + up * top) * self._scale / 5
            self._n_pose, self._n_target = shifted(self._pose, shift), self._target + shift
        else:
            self._n_pose = self._dollied(self._pose, 2 - np.exp(2 * moved[1] / self._size[1]))

    def scroll(self, clicks: float) -> None:
        self._pose, self._n_pose = (self._dollied(own, 0.9**clicks) for own in (self._pose, self._n_pose))

    def rotate(self, azimuth: float, axis: Any = None) -> None:
        self._pose, self._n_pose = (
            self._turned(own, azimuth, own[:3, 1] if axis is None else axis)
            for own in (self._pose, self._n_pose)
        )

    def _turned(self, pose: Array, angle: float, axis: Any) -> Array:
        motion = np.eye(4)
        motion[:3, :3] = turn_of(
            np.append(np.sin(angle / 2) * np.divide(axis, np.linalg.norm(axis)), np.cos(angle / 2))
        )
        return shifted(motion @ shifted(pose, -self._target), self._target)

    def _dollied(self, pose: Array, factor: float) -> Array:
        return shifted(pose, pose[:3, 2] * np.linalg.norm(pose[:3, 3] - self._target) * (factor - 1))


def shifted(pose: Array, shift: Array) -> Array:
    moved = np.array(pose, np.float64)
    moved[:3, 3] += shift
    return moved
