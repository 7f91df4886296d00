"""How a texture is read."""

from dataclasses import dataclass

from .constants import GLTF


@dataclass(eq=False)
class Sampler:
    """By default a texture is smooth, and repeats."""

    name: str | None = None
    magFilter: int | None = None
    minFilter: int | None = None
    wrapS: int = GLTF.REPEAT
    wrapT: int = GLTF.REPEAT
