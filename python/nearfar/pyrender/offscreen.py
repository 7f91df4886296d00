"""Drawing to arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import _arguments as given
from .._arguments import Array
from .._frames import Frame, Look, Output
from ._staging import Built, Stage, eye_of
from ._values import unsupported
from .constants import RenderFlags
from .node import Node
from .scene import Scene

UNSUPPORTED_FLAGS = "SHADOWS_DIRECTIONAL", "SHADOWS_POINT", "SHADOWS_SPOT", "VERTEX_NORMALS", "FACE_NORMALS"


class OffscreenRenderer:
    """It holds nothing of the device, so it costs nothing to make, and works in any thread or process."""

    def __init__(self, viewport_width: int, viewport_height: int, point_size: float = 1.0) -> None:
        self.viewport_width, self.viewport_height, self.point_size = (
            viewport_width,
            viewport_height,
            point_size,
        )
        self._built: Built = {}

    def render(
        self, scene: Scene, flags: int = RenderFlags.NONE, seg_node_map: Mapping[Node, Any] | None = None
    ) -> Any:
        """(colour, depth), or with `DEPTH_ONLY` the depth alone. With `SEG`, nodes have the map's colours."""
        for name in UNSUPPORTED_FLAGS:
            if flags & getattr(RenderFlags, name):
                unsupported(f"RenderFlags.{name}" + " (shadows)" * name.startswith("SHADOWS"))
        eye = eye_of(scene, int(self.viewport_width), int(self.viewport_height))
        is_parallel = not eye.projection[3, :3].any()
        labels = (seg_node_map or {}) if flags & RenderFlags.SEG else None
        outputs: tuple[Output, ...] = ("depth", "mask") if is_parallel else ("depth",)
        if not flags & RenderFlags.DEPTH_ONLY:
            outputs += ("color",) if labels is None else ("ids",)

        stage = Stage(flags, eye, earlier=self._built)
        stage.add_meshes(scene, only=labels)
        if "color" in outputs and not flags & RenderFlags.FLAT:
            stage.add_lights(scene)
        self._built = stage.built
        look = Look(
            outputs,
            background=given.color(scene.bg_color.clip(0, 1), "bg_color"),
            point_size=max(round(self.point_size), 1),
            cull_back_faces=not flags & RenderFlags.SKIP_CULL_FACES,
            imitates_pyrender=True,
        )
        frame = stage.scene._draw(eye.camera, look)

        depth = misread_as_perspective(frame, eye.projection, scene) if is_parallel else frame.depth
        if flags & RenderFlags.DEPTH_ONLY:
            return depth
        color = frame.color if labels is None else palette(stage.nodes, labels)[frame.ids]
        return color if flags & RenderFlags.RGBA else np.ascontiguousarray(color[..., :3]), depth

    def delete(self) -> None:
        """Lets go of the meshes of its last picture. It may be left uncalled, and still draws afterwards."""
        self._built = {}


def palette(nodes: list[Node], labels: Mapping[Node, Any]) -> Array:
    """By id."""
    colors = np.full((len(nodes) + 1, 4), [0, 0, 0, 255], np.uint8)
    for id, node in enumerate(nodes, start=1):
        colors[id, :3] = np.round(np.ravel(labels[node])[:3]).clip(0, 255)
    return colors


def misread_as_perspective(frame: Frame, projection: Array, scene: Scene) -> Array:
    """pyrender decodes an orthographic depth buffer as if in perspective, and scripts allow for that."""
    camera = scene.main_camera_node and scene.main_camera_node.camera
    near, far = getattr(camera, "znear", 0.05), getattr(camera, "zfar", None) or np.inf
    stored = (projection[2, 3] - projection[2, 2] * frame.depth[frame.mask].astype(np.float64) + 1) / 2
    depth = np.zeros_like(frame.depth)
    depth[frame.mask] = 1 / ((1 - stored) / near + stored / far)
    return depth
