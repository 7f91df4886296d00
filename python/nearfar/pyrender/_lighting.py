"""Which of a scene's lights shine on each node, as pyrender chooses them."""

from collections.abc import Iterable
from dataclasses import dataclass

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
class Shadowless(own.Light):
    light: own.Light

    def _shining(self, color: list[float], intensity: float) -> _native.Light:
        return self.light._build().without_shadows()


class LightChoice:
    """Gathers the lights that are in use, as `near` is asked about one place after another."""

    def __init__(self, scene: Scene, flags: int) -> None:
        self._scene, self._flags = scene, flags
        self._poses = {node: scene.get_pose(node) for node in scene._parents if node.light}
        self._in_use: dict[Node, int] = {}
        self._kinds: list[tuple[list[Node], Array, int]] = []
        casting = sum(bool(flags & flag) for flag in SHADOW_FLAGS.values())
        for kind, flag in SHADOW_FLAGS.items():
            nodes = [node for node in self._poses if isinstance(node.light, kind)]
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
        for node in self._in_use:
            assert node.light
            light = node.light._at(self._poses[node])
            casts = any(
                self._flags & flag for kind, flag in SHADOW_FLAGS.items() if isinstance(node.light, kind)
            )
            lights.append(light if casts or not self._flags & RenderFlags.SHADOWS_ALL else Shadowless(light))
        return [*lights, own.AmbientLight(**strength(self._scene.ambient_light))]


def lights_near(scene: Scene) -> list[own.Light]:
    """Returns the lights that would shine on a node at the world's origin."""
    choice = LightChoice(scene, RenderFlags.NONE)
    choice.near(np.zeros(3))
    return choice.lights()
