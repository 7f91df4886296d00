"""From one of pyrender's scenes to nearfar's own scene and camera."""

from collections.abc import Container
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import _arguments as given
from .. import _cameras, _lights, _meshes, _native, _scenes
from .._arguments import Array
from ._values import strength
from .constants import GLTF, RenderFlags
from .node import Node
from .primitive import Primitive
from .scene import Scene

# A mesh by what it was made of. Those things are kept with it, so that their ids stay theirs.
Built = dict[tuple[Any, ...], tuple[_meshes.Mesh | None, tuple[Any, ...]]]


@dataclass
class Eye:
    camera: _cameras.Camera
    projection: Array
    pose: Array


def eye_of(scene: Scene, width: int, height: int) -> Eye:
    node = scene.main_camera_node
    if node is None or node.camera is None:
        raise ValueError("the scene has no camera; add one, such as PerspectiveCamera(yfov=1.0)")
    projection = given.matrix(node.camera.get_projection_matrix(width=width, height=height), "the projection")
    pose = scene.get_pose(node)
    native = _native.Camera.from_opengl(given.size((width, height)), projection.tolist(), pose.tolist())
    return Eye(_cameras.wrap(native), projection, pose)


@dataclass
class Stage:
    """What one picture shows."""

    flags: int
    eye: Eye | None
    earlier: Built = field(default_factory=dict)
    built: Built = field(default_factory=dict)
    scene: _scenes.Scene = field(default_factory=_scenes.Scene)
    # For each object, in the order of their ids.
    nodes: list[Node] = field(default_factory=list)

    def add_meshes(self, source: Scene, only: Container[Node] | None = None) -> None:
        for node in source._parents:
            if node.mesh and node.mesh.is_visible and (only is None or node in only):
                for primitive in node.mesh.primitives:
                    self.add_primitive(primitive, source.get_pose(node) @ primitive._poses(), node)

    def add_lights(self, source: Scene) -> None:
        self.scene.lights = [node.light._at(source.get_pose(node)) for node in source._parents if node.light]
        self.scene.lights.append(_lights.AmbientLight(**strength(source.ambient_light)))

    def add_primitive(self, primitive: Primitive, poses: Array, node: Node) -> None:
        if not hasattr(primitive.material, "_surface"):
            raise NotImplementedError(
                f"nearfar.pyrender does not support {type(primitive.material).__name__}"
            )
        surface, inputs = primitive.material._surface(), primitive._inputs()
        key = (surface, *map(id, inputs))
        for pose in poses:
            if self.is_wireframe(primitive):
                mesh = primitive._mesh(surface, outlined=self.faces_shown(primitive, pose))
            else:
                if key not in self.built:
                    self.built[key] = self.earlier.get(key) or (primitive._mesh(surface), inputs)
                mesh = self.built[key][0]
            if mesh is not None:
                self.scene.add(mesh, pose)
                self.nodes.append(node)

    def is_wireframe(self, primitive: Primitive) -> bool:
        if primitive.mode != GLTF.TRIANGLES or self.flags & (RenderFlags.DEPTH_ONLY | RenderFlags.SEG):
            return False
        is_own = bool(primitive.material.wireframe) != bool(self.flags & RenderFlags.FLIP_WIREFRAME)
        return is_own or bool(self.flags & RenderFlags.ALL_WIREFRAME)

    def faces_shown(self, primitive: Primitive, pose: Array) -> Array:
        """OpenGL culls a wireframe's back faces too, and lines have no back to be culled by."""
        faces = primitive._faces()
        if self.eye is None or primitive.material.doubleSided or self.flags & RenderFlags.SKIP_CULL_FACES:
            return faces
        to_xyw = (self.eye.projection @ np.linalg.inv(self.eye.pose) @ pose)[[0, 1, 3]]
        corners = (np.asarray(primitive.positions) @ to_xyw[:, :3].T + to_xyw[:, 3])[faces]
        return np.asarray(faces[np.linalg.det(corners) > 0])
