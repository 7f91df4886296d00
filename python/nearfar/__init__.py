"""Depth, masks and pictures that match a calibrated camera to the pixel, with no display.

    scene = nearfar.Scene("room.glb")
    camera = nearfar.Camera(K, (640, 480), world_to_camera=E)
    depth = scene.render(camera, "depth").depth

Poses are in OpenCV's axes (X right, Y down, Z forward), and the centre of the top-left pixel is (0, 0).
"""

from . import _native, _process
from ._cameras import Camera, read_cameras, write_cameras
from ._frames import Frame, Output
from ._lights import AmbientLight, DirectionalLight, Light, PointLight, SpotLight
from ._meshes import Mesh
from ._native import Error
from ._reports import Report, adapters, explain
from ._scenes import Object, Scene

__all__ = [
    "AmbientLight",
    "Camera",
    "DirectionalLight",
    "Error",
    "Frame",
    "Light",
    "Mesh",
    "Object",
    "Output",
    "PointLight",
    "Report",
    "Scene",
    "SpotLight",
    "adapters",
    "explain",
    "read_cameras",
    "write_cameras",
]
__version__: str = _native.VERSION

_process.prepare()
# A pickle names its classes, and these names are the ones that will last.
for _name in set(__all__) - {"Output"}:
    globals()[_name].__module__ = __name__
