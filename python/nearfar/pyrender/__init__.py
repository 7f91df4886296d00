"""pyrender's names, axes, defaults and lighting, on nearfar: `import nearfar.pyrender as pyrender`.

Cameras look down -Z with Y up, the centre of the top-left pixel is (0.5, 0.5), and back faces are culled.
What is left out is named in a warning or an error. For a package that imports pyrender itself, see `install`.
"""

from typing import TYPE_CHECKING

from . import renderer, shader_program, trackball
from ._install import install
from .camera import Camera, IntrinsicsCamera, OrthographicCamera, PerspectiveCamera
from .constants import GLTF, RenderFlags, TextAlign
from .light import DirectionalLight, Light, PointLight, SpotLight
from .material import Material, MetallicRoughnessMaterial
from .mesh import Mesh
from .node import Node
from .offscreen import OffscreenRenderer
from .primitive import Primitive
from .renderer import Renderer
from .sampler import Sampler
from .scene import Scene
from .texture import Texture
from .viewer import Viewer

__all__ = [
    "GLTF",
    "Camera",
    "DirectionalLight",
    "IntrinsicsCamera",
    "Light",
    "Material",
    "Mesh",
    "MetallicRoughnessMaterial",
    "Node",
    "OffscreenRenderer",
    "OrthographicCamera",
    "PerspectiveCamera",
    "PointLight",
    "Primitive",
    "RenderFlags",
    "Renderer",
    "Sampler",
    "Scene",
    "SpotLight",
    "TextAlign",
    "Texture",
    "Viewer",
    "install",
    "renderer",
    "shader_program",
    "trackball",
]
# The release of pyrender that this follows.
__version__ = "0.1.45"

# A type checker would take any name for one of ours.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> None:
        raise AttributeError(f"nearfar.pyrender does not support {name}")
