"""Materials."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _sources
from ._values import one_color, unsupported
from .texture import Texture


@dataclass(eq=False)
class Material:
    """What all materials have. Of its textures, none is supported."""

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
        if name.endswith("Texture") and value is not None and not isinstance(value, Texture):
            value = Texture(source=value)
        elif name == "emissiveFactor":
            value = one_color(value, name, 3, 0)
        elif name == "baseColorFactor":
            value = one_color(value, name, 4, 1)
        elif name in ("metallicFactor", "roughnessFactor"):
            value = 1.0 if value is None else float(value)
            if not 0 <= value <= 1:
                raise ValueError(f"{name} must be from 0 to 1, not {value}")
        elif name == "alphaMode":
            value = value or "OPAQUE"
            if value not in ("OPAQUE", "MASK", "BLEND"):
                raise ValueError(f"alphaMode is OPAQUE, MASK or BLEND, not {value!r}")
        super().__setattr__(name, value)


@dataclass(eq=False)
class MetallicRoughnessMaterial(Material):
    """glTF's. Factors are linear, and `baseColorTexture` is sRGB."""

    baseColorFactor: Any = None
    baseColorTexture: Any = None
    metallicFactor: float = 1.0
    roughnessFactor: float = 1.0
    metallicRoughnessTexture: Any = None

    def _surface(self) -> _sources.Surface:
        for name in ("normalTexture", "occlusionTexture", "emissiveTexture", "metallicRoughnessTexture"):
            if getattr(self, name) is not None:
                unsupported(name)
        # pyrender multiplies by the factor twice. Without its texture, it would hide the model.
        emissive = np.square(self.emissiveFactor) * (self.emissiveTexture is None)
        return _sources.Surface(
            color=tuple(self.baseColorFactor),
            emissive=tuple(emissive),
            metallic=self.metallicFactor,
            roughness=self.roughnessFactor,
            is_blended=self.alphaMode == "BLEND",
            is_double_sided=bool(self.doubleSided),
        )
