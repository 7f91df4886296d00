"""pyrender's names, axes, defaults and lighting, on nearfar: `import nearfar.pyrender as pyrender`.

Cameras look down -Z with Y up, the centre of the top-left pixel is (0.5, 0.5), and back faces are culled.
What would only change a picture's look, such as shadows, is left out with a warning that names it.
"""

from typing import TYPE_CHECKING

from .camera import Camera, IntrinsicsCamera, OrthographicCamera, PerspectiveCamera
from .constants import GLTF, RenderFlags
from .light import DirectionalLight, Light, PointLight, SpotLight
from .material import Material, MetallicRoughnessMaterial
from .mesh import Mesh
from .node import Node
from .offscreen import OffscreenRenderer
from .primitive import Primitive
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
    "Sampler",
    "Scene",
    "SpotLight",
    "Texture",
    "Viewer",
]
# The release of pyrender that this follows.
__version__ = "0.1.45"

# A type checker would take any name for one of ours.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> None:
        raise AttributeError(f"nearfar.pyrender does not support {name}")
