"""How a texture is read."""

from dataclasses import dataclass

from .constants import GLTF


@dataclass(eq=False)
class Sampler:
    """Only the default is supported: smooth, and repeating."""

    name: str | None = None
    magFilter: int | None = None
    minFilter: int | None = None
    wrapS: int = GLTF.REPEAT
    wrapT: int = GLTF.REPEAT
