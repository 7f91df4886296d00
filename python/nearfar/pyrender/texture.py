"""Textures."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _arguments as given
from .. import _sources
from .._arguments import Array
from .constants import GLTF
from .sampler import Sampler


@dataclass(eq=False)
class Texture:
    """`source` is an array or one of Pillow's images, with its top row first. It is kept as bytes."""

    name: str | None = None
    sampler: Sampler | None = None
    source: Any = None
    source_channels: str | None = None
    width: int | None = None
    height: int | None = None
    tex_type: int | None = None
    data_format: int | None = None

    def __post_init__(self) -> None:
        self.sampler = self.sampler or Sampler()
        if self.source is not None:
            self.source = channels_of(self.source, self.source_channels or "RGBA")

    def is_transparent(self, cutoff: float = 1.0) -> bool:
        """It is never so in pyrender, and that decides the order in which nodes are drawn."""
        return False

    def _pixels(self) -> Array:
        """Returns RGBA as OpenGL reads it: its own channels come first, and a missing alpha is 1."""
        own = np.atleast_3d(channels_of(self.source, self.source_channels or "RGBA"))
        if own.shape[2] == 4:
            return own
        pixels = np.full((*own.shape[:2], 4), (0, 0, 0, 255), np.uint8)
        pixels[..., : own.shape[2]] = own
        return pixels

    def _sampler(self) -> _sources.Sampler:
        own = self.sampler or Sampler()
        return own.wrapS, own.wrapT, own.magFilter or GLTF.LINEAR, own.minFilter or GLTF.LINEAR_MIPMAP_LINEAR


def channels_of(source: Any, channels: str) -> Array:
    if channels not in ("R", "RG", "GB", "RGB", "RGBA"):
        raise ValueError(f"source_channels is R, RG, GB, RGB or RGBA, not {channels!r}")
    # As an array, one of Pillow's may hold a palette's numbers, or CMYK.
    image = given.numbers(source.convert("RGBA") if hasattr(source, "getpalette") else source, "texture")
    if image.ndim not in (2, 3):
        raise ValueError(f"a texture is H×W or H×W×C, not of the shape {image.shape}")
    image = np.atleast_3d(image * 255 if image.dtype.kind == "f" else image).astype(np.uint8, copy=False)
    if channels == "R":
        return image[..., 0]
    if image.shape[2] == len(channels):
        return image
    if image.shape[2] == 2:
        raise ValueError(f"a texture of two channels cannot be {channels}")
    whole = np.full((*image.shape[:2], 4), 255, np.uint8)
    whole[..., : max(image.shape[2], 3)] = image
    return np.ascontiguousarray(whole[..., ["RGBA".index(channel) for channel in channels]])
