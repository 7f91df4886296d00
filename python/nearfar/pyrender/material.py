"""Materials."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _sources
from .._arguments import Array
from ._values import one_color, within
from .texture import Texture

CHANNELS = {
    "baseColorTexture": "RGBA",
    "emissiveTexture": "RGB",
    "metallicRoughnessTexture": "GB",
    "normalTexture": "RGB",
    "occlusionTexture": "R",
}


@dataclass(eq=False)
class Material:
    """What all materials have."""

    name: str | None = None
    normalTexture: Any = None
    occlusionTexture: Any = None
    emissiveTexture: Any = None
    emissiveFactor: Any = None
    alphaMode: str | None = None
    alphaCutoff: float | None = None
    doubleSided: bool = False
    smooth: bool = True
    wireframe: bool = False

    def __setattr__(self, name: str, value: Any) -> None:
        if name in CHANNELS and value is not None and not isinstance(value, Texture):
            value = Texture(source=value, source_channels=CHANNELS[name])
        elif name == "emissiveFactor":
            value = one_color(value, name, 3, 0)
        elif name == "baseColorFactor":
            value = one_color(value, name, 4, 1)
        elif name in ("metallicFactor", "roughnessFactor"):
            value = within(1, 1 if value is None else value, name)
        elif name == "alphaCutoff":
            value = within(1, 0.5 if value is None else value, name)
        elif name == "alphaMode":
            value = value or "OPAQUE"
            if value not in ("OPAQUE", "MASK", "BLEND"):
                raise ValueError(f"alphaMode is OPAQUE, MASK or BLEND, not {value!r}")
        super().__setattr__(name, value)

    @property
    def is_transparent(self) -> bool:
        return False

    @property
    def textures(self) -> set[Texture]:
        return {texture for name in CHANNELS if (texture := getattr(self, name, None))}


@dataclass(eq=False)
class MetallicRoughnessMaterial(Material):
    """glTF's. Factors are linear, and `baseColorTexture` is sRGB."""

    baseColorFactor: Any = None
    baseColorTexture: Any = None
    metallicFactor: float = 1.0
    roughnessFactor: float = 1.0
    metallicRoughnessTexture: Any = None

    @property
    def is_transparent(self) -> bool:
        cutoff = {"OPAQUE": -np.inf, "BLEND": 1, "MASK": self.alphaCutoff or 0}[self.alphaMode or "OPAQUE"]
        return bool(self.baseColorFactor[3] < cutoff)

    def _maps(self) -> list[tuple[Array, _sources.Sampler] | None]:
        maps: list[tuple[Array, _sources.Sampler] | None] = []
        for name in _sources.MAP_NAMES:
            texture = getattr(self, name)
            pixels = texture and texture._pixels()
            # pyrender reads roughness and metalness from red and green, and nearfar from green and blue.
            if texture and name == "metallicRoughnessTexture":
                pixels = pixels[..., [0, 0, 1, 3]]
            maps.append(texture and (pixels, texture._sampler()))
        return maps

    def _surface(self) -> _sources.Surface:
        return _sources.Surface(
            color=tuple(self.baseColorFactor),
            # pyrender multiplies by the factor twice.
            emissive=tuple(np.square(self.emissiveFactor)),
            metallic=self.metallicFactor,
            roughness=self.roughnessFactor,
            is_blended=self.alphaMode == "BLEND",
            is_double_sided=bool(self.doubleSided),
            sampler=self.baseColorTexture._sampler() if self.baseColorTexture else _sources.USUAL_SAMPLER,
        )
