"""A mesh's arrays and its material, as the extension takes them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from . import _arguments as given
from ._arguments import Array, ArrayLike

# OpenGL's codes for the wrapping along u and v, and for the filters that magnify and minify.
Sampler = tuple[int, int, int, int]
USUAL_SAMPLER = (0, 0, 0, 0)
WHITE = np.full((1, 1, 3), 255, np.uint8)
MAP_NAMES = "emissiveTexture", "metallicRoughnessTexture", "normalTexture", "occlusionTexture"


@dataclass
class Arrays:
    vertices: Array
    faces: Array | None = None  # Rows of two are lines.
    colors: Array | None = None
    colors_faces: bool = False
    normals: Array | None = None
    uvs: Array | None = None
    texture: Array | None = None
    maps: Sequence[tuple[Array, Sampler] | None] = (None,) * 4
    """The emissive, metallic-roughness, normal and occlusion maps. They need a `texture` and a `Surface`."""


@dataclass(frozen=True)
class Surface:
    """glTF's material. Its colours are linear."""

    color: tuple[float, ...] = (1, 1, 1, 1)
    emissive: tuple[float, ...] = (0, 0, 0)
    metallic: float = 0
    roughness: float = 0.6
    is_blended: bool | None = None
    is_double_sided: bool = False
    smoothing: Literal["creased", "everywhere", "off"] = "creased"
    is_physical: bool = False
    alpha_cutoff: float | None = None
    vertex_color_scale: float = 1
    sampler: Sampler = USUAL_SAMPLER


def checked(
    vertices: ArrayLike,
    faces: ArrayLike | None = None,
    colors: given.Color | None = None,
    normals: ArrayLike | None = None,
    uvs: ArrayLike | None = None,
    texture: ArrayLike | None = None,
) -> Arrays:
    arrays = Arrays(given.numbers(vertices, "vertices", ("N", 3)))
    count = len(arrays.vertices)
    if faces is not None:
        arrays.faces = given.indices(faces, "faces", count)
    if colors is not None:
        if isinstance(colors, str) or given.numbers(colors, "colors").shape in ((3,), (4,)):
            colors = np.broadcast_to(np.divide(given.color(colors, "colors"), 255), (count, 4))
        arrays.colors = given.colors(colors, "colors", count)
    if normals is not None:
        arrays.normals = given.numbers(normals, "normals", (count, 3))
    if uvs is not None:
        arrays.uvs = given.numbers(uvs, "uvs", (count, 2))
    if texture is not None:
        arrays.texture = image(texture)
    return arrays


def image(picture: Any) -> Array:
    # As an array, one of Pillow's may hold a palette's numbers, or CMYK.
    if hasattr(picture, "getpalette"):
        picture = picture.convert("RGBA")
    array = given.numbers(picture, "texture")
    if array.ndim == 2:
        array = np.broadcast_to(array[..., None], (*array.shape, 3))
    return given.colors(array, "texture", "H", "W")
