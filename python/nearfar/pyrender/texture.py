"""Textures."""

from dataclasses import dataclass
from typing import Any

from .. import _sources
from .._arguments import Array
from ._values import unsupported
from .constants import GLTF
from .sampler import Sampler


@dataclass(eq=False)
class Texture:
    """`source` is an array or one of Pillow's images, with its top row first."""

    name: str | None = None
    sampler: Sampler | None = None
    source: Any = None
    source_channels: str | None = None
    width: int | None = None
    height: int | None = None

    def _pixels(self) -> Array:
        sampler = self.sampler or Sampler()
        if GLTF.NEAREST in (sampler.magFilter, sampler.minFilter) or {sampler.wrapS, sampler.wrapT} != {
            GLTF.REPEAT
        }:
            unsupported("a Sampler's filters and wrapping", "the texture is smooth, and repeats")
        return _sources.image(self.source)
