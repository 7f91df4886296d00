"""From one of pyrender's scenes to nearfar's own scene and camera."""

from collections.abc import Container
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import _arguments as given
from .. import _cameras, _meshes, _native, _scenes
from .._arguments import Array
from ._lighting import LightChoice
from .constants import GLTF, RenderFlags
from .node import Node
from .primitive import Primitive
from .scene import Scene

MOST_UNLISTED_LIGHTS = 32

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
class Placed:
    node: Node
    mesh: _meshes.Mesh
    pose: Array


@dataclass
class Stage:
    """What one picture shows."""

    flags: int
    eye: Eye | None
    earlier: Built = field(default_factory=dict)
    built: Built = field(default_factory=dict)
    objects: list[Placed] = field(default_factory=list)
    # This is where each node stands in the world.
    places: dict[Node, Array] = field(default_factory=dict)

    def add_meshes(self, source: Scene, only: Container[Node] | None = None) -> None:
        nodes = [
            (node, node.mesh, source.get_pose(node))
            for node in source._parents
            if node.mesh
            and node.mesh.is_visible
            and node in source.mesh_nodes
            and (only is None or node in only)
        ]
        if self.eye is not None and len(nodes) > 1:
            # pyrender draws solid nodes and then transparent ones, each from the furthest to the nearest.
            eye = self.eye.pose[:3, 3]
            nodes.sort(key=lambda own: (own[1].is_transparent, -np.linalg.norm(own[2][:3, 3] - eye)))
        for node, mesh, pose in nodes:
            self.places[node] = pose[:3, 3]
            for primitive in mesh.primitives:
                self.add_primitive(primitive, pose @ primitive._poses(), node)

    def scene(self, lit_by: Scene | None = None) -> _scenes.Scene:
        """Its objects' ids count through `objects`, from 1."""
        scene = _scenes.Scene()
        ids = [scene.add(placed.mesh, placed.pose).id for placed in self.objects]
        if lit_by is not None:
            choice = LightChoice(lit_by, self.flags)
            if not choice.is_same_everywhere() or len(choice.near(np.zeros(3))) > MOST_UNLISTED_LIGHTS:
                lists = {node: choice.near(place) for node, place in self.places.items()}
                for id, placed in zip(ids, self.objects, strict=True):
                    scene._native.choose_lights(id, lists[placed.node])
            scene.lights = choice.lights()
        return scene

    def add_primitive(self, primitive: Primitive, poses: Array, node: Node) -> None:
        if not hasattr(primitive.material, "_surface"):
            raise NotImplementedError(
                f"nearfar.pyrender does not support {type(primitive.material).__name__}"
            )
        surface, inputs = primitive.material._surface(), primitive._inputs()
        # pyrender culls every back face from depth alone, and from a segmentation.
        if self.flags & (RenderFlags.DEPTH_ONLY | RenderFlags.SEG):
            surface = replace(surface, is_double_sided=False)
        is_wireframe = self.is_wireframe(primitive)
        key = (surface, is_wireframe, *map(id, inputs))
        for pose in poses:
            if is_wireframe and self.eye is not None:
                mesh = primitive._mesh(surface, outlined=self.faces_shown(primitive, pose))
            else:
                if key not in self.built:
                    self.built[key] = self.earlier.get(key) or (
                        primitive._mesh(surface, outlined=primitive._faces() if is_wireframe else None),
                        inputs,
                    )
                mesh = self.built[key][0]
            if mesh is not None:
                self.objects.append(Placed(node, mesh, pose))

    def is_wireframe(self, primitive: Primitive) -> bool:
        if primitive.mode < GLTF.TRIANGLES or self.flags & (RenderFlags.DEPTH_ONLY | RenderFlags.SEG):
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
