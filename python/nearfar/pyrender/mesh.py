"""Meshes."""

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arguments import Array
from ._values import Bounded, box_round
from .constants import GLTF
from .material import MetallicRoughnessMaterial
from .primitive import Primitive


@dataclass(eq=False)
class Mesh(Bounded):
    """Primitives that move together."""

    primitives: list[Primitive]
    name: str | None = None
    weights: Any = None
    is_visible: bool = True

    @property
    def bounds(self) -> Array:
        return box_round([primitive.bounds for primitive in self.primitives])

    @property
    def is_transparent(self) -> bool:
        return any(primitive.is_transparent for primitive in self.primitives)

    @staticmethod
    def from_points(
        points: Any, colors: Any = None, normals: Any = None, is_visible: bool = True, poses: Any = None
    ) -> "Mesh":
        """A cloud, drawn at the renderer's `point_size`."""
        cloud = Primitive(points, normals, color_0=colors, mode=GLTF.POINTS, poses=poses)
        return Mesh([cloud], is_visible=is_visible)

    @staticmethod
    def from_trimesh(
        mesh: Any,
        material: MetallicRoughnessMaterial | None = None,
        is_visible: bool = True,
        poses: Any = None,
        wireframe: bool = False,
        smooth: bool = True,
    ) -> "Mesh":
        """From a `Trimesh`, or a list of them. `material` replaces their own colours."""
        primitives = []
        for source in mesh if isinstance(mesh, list | tuple | set | np.ndarray) else [mesh]:
            if not hasattr(source, "faces"):
                raise TypeError(
                    f"from_trimesh takes a Trimesh or a list of them, not {type(source).__name__}"
                )
            primitive = smooth_primitive(source) if smooth else flat_primitive(source)
            primitive.material = copy.deepcopy(material) if material else material_of(source.visual)
            primitive.material.wireframe, primitive.poses = wireframe, poses
            add_attributes(primitive, source, has_own_colors=material is None)
            primitives.append(primitive)
        return Mesh(primitives, is_visible=is_visible)


def smooth_primitive(source: Any) -> Primitive:
    # Those from a file or a caller are in trimesh's cache. Asking for any others would make it compute them,
    # and asking the cache itself would make it hash the whole mesh.
    cached = getattr(getattr(source, "_cache", None), "cache", None)
    has_normals = cached is None or "vertex_normals" in cached
    normals = np.array(source.vertex_normals) if has_normals else None
    primitive = Primitive(source.vertices, normals, indices=np.array(source.faces))
    primitive._is_smooth = True
    return primitive


def flat_primitive(source: Any) -> Primitive:
    """Each face gets vertices of its own, so smoothing leaves it flat."""
    primitive = Primitive(np.asarray(source.vertices)[np.ravel(source.faces)])
    primitive._is_smooth = True
    return primitive


def add_attributes(primitive: Primitive, source: Any, has_own_colors: bool) -> None:
    is_flat = primitive.indices is None
    visual, vertices = source.visual, np.ravel(source.faces) if is_flat else slice(None)
    if visual.kind == "texture" and visual.uv is not None and len(visual.uv):
        primitive.texcoord_0 = np.array(visual.uv)[vertices]
    elif visual.kind == "vertex" and has_own_colors:
        primitive.color_0 = np.array(visual.vertex_colors)[vertices]
    elif visual.kind == "face" and has_own_colors:
        if not is_flat:
            raise ValueError("a mesh with face colours needs smooth=False")
        primitive.color_0 = np.repeat(visual.face_colors, 3, axis=0)


def material_of(visual: Any) -> MetallicRoughnessMaterial:
    own = visual.material if visual.kind == "texture" else None
    if isinstance(own, MetallicRoughnessMaterial):
        return own
    material = MetallicRoughnessMaterial(alphaMode="BLEND")
    if hasattr(own, "baseColorFactor"):
        for name, value in vars(material).items():
            if name.endswith(("Factor", "Texture", "Sided")):
                setattr(material, name, getattr(own, name, value))
    elif own is not None and hasattr(own, "diffuse"):
        shininess = float(np.ravel(own.kwargs.get("Ns", 1))[0])
        material.baseColorFactor, material.baseColorTexture = own.diffuse, own.image
        material.roughnessFactor = (2 / (shininess + 2)) ** 0.25
    else:
        grey = 1.0 if visual.kind in ("vertex", "face") else 0.3
        material.baseColorFactor = [grey] * 3
        material.metallicFactor, material.roughnessFactor = 0.2, 0.8
    return material
