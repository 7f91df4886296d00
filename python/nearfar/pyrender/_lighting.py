"""Which of a scene's lights shine on each node, as pyrender chooses them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import _lights as own
from .. import _native
from .._arguments import Array
from ._values import strength
from .constants import MAX_N_LIGHTS, RenderFlags
from .light import DirectionalLight, PointLight, SpotLight
from .node import Node
from .scene import Scene

SHADOW_FLAGS = {
    DirectionalLight: RenderFlags.SHADOWS_DIRECTIONAL,
    SpotLight: RenderFlags.SHADOWS_SPOT,
    PointLight: RenderFlags.SHADOWS_POINT,
}
# pyrender shares this many of OpenGL's 32 texture units among the kinds of light that cast shadows.
SHADOW_UNITS = 26
MOST_IN_USE = 256


@dataclass(frozen=True, eq=False)
class WithShadow(own.Light):
    light: own.Light
    # This is the pose of its shadow map's camera, its half side and its planes. None casts no shadow.
    camera: tuple[list[list[float]], list[float]] | None

    def _shining(self, color: list[float], intensity: float) -> _native.Light:
        return self.light._build().with_shadow(self.camera)


class LightChoice:
    """Gathers the lights that are in use, as `near` is asked about one place after another."""

    def __init__(self, scene: Scene, flags: int) -> None:
        self._scene, self._flags = scene, flags
        self._poses = {node: scene.get_pose(node) for node in scene._parents if node.light}
        self._in_use: dict[Node, int] = {}
        self._kinds: list[tuple[list[Node], Array, int]] = []
        casting = sum(bool(flags & flag) for flag in SHADOW_FLAGS.values())
        for kind, flag in SHADOW_FLAGS.items():
            nodes = [node for node in self._poses if node.light and node in scene._drawn[kind]]
            most = MAX_N_LIGHTS
            if flags & flag:
                most = SHADOW_UNITS // casting + (SHADOW_UNITS % casting if kind is DirectionalLight else 0)
            places = np.reshape([self._poses[node][:3, 3] for node in nodes], (-1, 3))
            self._kinds.append((nodes, places, most))

    def is_same_everywhere(self) -> bool:
        return all(len(nodes) <= most for nodes, _, most in self._kinds)

    def near(self, place: Array) -> list[int]:
        """Returns the nearest few lights of each kind, by their places in `lights`."""
        chosen: list[Node] = []
        for nodes, places, most in self._kinds:
            order: Iterable[int] = range(len(nodes))
            if len(nodes) > most:
                order = np.linalg.norm(places - place, axis=1).argsort(kind="stable")[:most]
            chosen += [nodes[index] for index in order]
        numbers = [self._in_use.setdefault(node, len(self._in_use)) for node in chosen]
        if len(self._in_use) > MOST_IN_USE:
            raise ValueError(f"more than {MOST_IN_USE} lights are each among the nearest to some mesh")
        return numbers

    def lights(self) -> list[own.Light]:
        lights: list[own.Light] = []
        has_shadows = self._flags & RenderFlags.SHADOWS_ALL
        for node in self._in_use:
            assert node.light
            light = node.light._at(self._poses[node])
            lights.append(WithShadow(light, self._shadow_camera(node)) if has_shadows else light)
        return [*lights, own.AmbientLight(**strength(self._scene.ambient_light))]

    def _shadow_camera(self, node: Node) -> tuple[list[list[float]], list[float]] | None:
        """It is pyrender's own, since the blur and the acne of its shadows depend on it."""
        light, pose = node.light, self._poses[node].copy()
        if not isinstance(light, DirectionalLight | SpotLight):
            return None
        is_spot, scale = isinstance(light, SpotLight), float(np.linalg.norm(np.ptp(self._bounds, axis=0)))
        if not scale or not self._flags & SHADOW_FLAGS[SpotLight if is_spot else DirectionalLight]:
            return None
        camera: Any = light._get_shadow_camera(scale)
        if not is_spot:
            pose[:3, 3] = self._bounds.mean(axis=0) + scale * pose[:3, 2]
        half_side = math.tan(camera.yfov / 2) if is_spot else camera.ymag
        # A cone of 85° or more gives a camera that sees 180°, and pyrender then shows no shadow.
        if is_spot and half_side > 1e4:
            return None
        return pose.tolist(), [half_side, camera.znear, camera.zfar]

    @cached_property
    def _bounds(self) -> Array:
        return self._scene.bounds


def lights_near(scene: Scene) -> list[own.Light]:
    """Returns the lights that would shine on a node at the world's origin."""
    choice = LightChoice(scene, RenderFlags.NONE)
    choice.near(np.zeros(3))
    return choice.lights()
