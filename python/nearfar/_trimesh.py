"""Meshes from trimesh's types, which are known by what they hold, so that trimesh need not be installed."""

from typing import Any

import numpy as np

from . import _arguments as given
from . import _native
from ._sources import MAP_NAMES, USUAL_SAMPLER, WHITE, Arrays, Surface, checked, image


def is_one(source: object) -> bool:
    return hasattr(source, "graph") or (hasattr(source, "vertices") and hasattr(source, "visual"))


def convert(source: Any) -> _native.Mesh:
    if not hasattr(source, "graph"):
        return one_geometry(source, np.eye(4))
    parts = []
    for node in source.graph.nodes_geometry:
        pose, name = source.graph[node]
        if is_one(source.geometry[name]) and not hasattr(source.geometry[name], "entities"):
            parts.append((str(node), one_geometry(source.geometry[name], pose)))
        else:
            given.warn([f"{name!r} is neither a mesh nor a cloud, and is left out"])
    if not parts:
        raise ValueError("the trimesh scene has no mesh or cloud")
    return _native.Mesh.joined(parts)


def one_geometry(source: Any, pose: given.Array) -> _native.Mesh:
    arrays = checked(source.vertices, getattr(source, "faces", None))
    if not np.array_equal(pose, np.eye(4)):
        arrays.vertices = arrays.vertices @ pose[:3, :3].T + pose[:3, 3]
    if arrays.faces is not None and np.linalg.det(pose) < 0:
        arrays.faces = arrays.faces[:, ::-1]
    visual, surface = source.visual, None
    if visual.kind == "texture":
        surface = add_material(arrays, visual)
    elif visual.kind == "face":
        arrays.colors, arrays.colors_faces = given.colors(visual.face_colors, "face_colors", "M"), True
    elif visual.kind == "vertex" and len(visual.vertex_colors):
        arrays.colors = given.colors(visual.vertex_colors, "vertex_colors", len(arrays.vertices))
    return _native.Mesh.of(arrays, surface)


def add_material(arrays: Arrays, visual: Any) -> Surface | None:
    material = visual.material
    is_gltf = hasattr(material, "baseColorFactor")
    picture = material.baseColorTexture if is_gltf else getattr(material, "image", None)
    if not is_gltf and is_placeholder(picture):
        return None
    if picture is not None and visual.uv is not None:
        arrays.uvs, arrays.texture = from_bottom_left(visual.uv), image(picture)
    elif not is_gltf:
        arrays.colors = np.broadcast_to(material.main_color, (len(arrays.vertices), 4))
    if not is_gltf:
        return None
    if "color" in visual.vertex_attributes:
        arrays.colors = given.colors(visual.vertex_attributes["color"], "color", len(arrays.vertices))
    factor = np.ones(4) if material.baseColorFactor is None else material.baseColorFactor / 255
    maps = [None if visual.uv is None else getattr(material, name) for name in MAP_NAMES]
    if any(own is not None for own in maps):
        arrays.maps = [None if own is None else (image(own), USUAL_SAMPLER) for own in maps]
        arrays.uvs = from_bottom_left(visual.uv)
        arrays.texture = WHITE if arrays.texture is None else arrays.texture
    stated = material.metallicFactor, material.roughnessFactor, maps[1]
    is_physical = any(own is not None for own in stated)
    metallic, roughness = (1.0 if own is None else float(own) for own in stated[:2])
    glows = material.emissiveFactor is not None and maps[0] is material.emissiveTexture
    return Surface(
        color=tuple(factor),
        emissive=tuple(material.emissiveFactor) if glows else Surface.emissive,
        metallic=metallic if is_physical else Surface.metallic,
        roughness=roughness if is_physical else Surface.roughness,
        is_blended={"BLEND": True, "MASK": None}.get(material.alphaMode, False),
        is_physical=is_physical,
    )


def is_placeholder(picture: Any) -> bool:
    """trimesh gives a mesh with texture coordinates and no texture this one."""
    return (
        picture is not None and picture.size == (2, 2) and bool((np.asarray(picture)[..., :3] == 100).all())
    )


def from_bottom_left(uvs: Any) -> given.Array:
    """Texture coordinates whose v runs up, as ours."""
    return np.asarray(uvs)[:, :2] * [1, -1] + [0, 1]  # type: ignore[no-any-return]
