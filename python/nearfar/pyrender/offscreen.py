"""Drawing to arrays."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from .. import _arguments as given
from .._arguments import Array
from .._frames import Frame, Look, Output
from ._staging import Built, Eye, Stage, eye_of
from ._values import unsupported
from .constants import RenderFlags
from .node import Node
from .renderer import Internals
from .scene import Scene

IGNORED_SKIP = (
    "pyrender ignores SKIP_CULL_FACES with DEPTH_ONLY or SEG, and so does nearfar.pyrender; "
    "for the depth of back faces too, leave those two flags out"
)


class OffscreenRenderer:
    """It holds nothing of the device, so it costs nothing to make, and works in any thread or process."""

    def __init__(self, viewport_width: int, viewport_height: int, point_size: float = 1.0) -> None:
        self.viewport_width, self.viewport_height, self.point_size = (
            viewport_width,
            viewport_height,
            point_size,
        )
        self._built: Built = {}

    @property
    def _renderer(self) -> Internals:
        return Internals()

    def render(
        self, scene: Scene, flags: int = RenderFlags.NONE, seg_node_map: Mapping[Node, Any] | None = None
    ) -> Any:
        """(colour, depth), or with `DEPTH_ONLY` the depth alone. With `SEG`, nodes have the map's colours."""
        culls_all = bool(flags & (RenderFlags.DEPTH_ONLY | RenderFlags.SEG))
        if culls_all and flags & RenderFlags.SKIP_CULL_FACES:
            given.warn([IGNORED_SKIP])
        eye = eye_of(scene, int(self.viewport_width), int(self.viewport_height))
        is_parallel = not eye.projection[3, :3].any()
        labels = (seg_node_map or {}) if flags & RenderFlags.SEG else None
        outputs: tuple[Output, ...] = ("depth", "mask") if is_parallel else ("depth",)
        if not flags & RenderFlags.DEPTH_ONLY:
            outputs += ("color",) if labels is None else ("ids",)

        stage = self._stage(scene, flags, eye, labels)
        is_lit = "color" in outputs and not flags & RenderFlags.FLAT
        if is_lit and flags & RenderFlags.SHADOWS_POINT and scene.point_light_nodes:
            unsupported("shadows of point lights, and nor does pyrender")
        look = Look(
            outputs,
            background=given.color(scene.bg_color.clip(0, 1), "bg_color"),
            point_size=max(round(self.point_size), 1),
            cull_back_faces=culls_all or not flags & RenderFlags.SKIP_CULL_FACES,
            imitates_pyrender=True,
            shadows=is_lit and bool(flags & RenderFlags.SHADOWS_ALL),
        )
        frame = stage.scene(scene if is_lit else None)._draw(eye.camera, look)

        depth = misread_as_perspective(frame, eye.projection, scene) if is_parallel else frame.depth
        if flags & RenderFlags.DEPTH_ONLY:
            return depth
        color = (
            frame.color if labels is None else palette([own.node for own in stage.objects], labels)[frame.ids]
        )
        return color if flags & RenderFlags.RGBA else np.ascontiguousarray(color[..., :3]), depth

    def render_normals(
        self, scene: Scene, flags: int = RenderFlags.NONE, axes: Literal["world", "camera"] = "world"
    ) -> tuple[Array, Array]:
        """Returns unit normals, H×W×3 with 0 where there is nothing, and depth. pyrender has no such method.

        The normals face the camera, and are in the world's axes or in the camera's, with Y up and Z back.
        Of the flags, only `SKIP_CULL_FACES` counts.
        """
        if axes not in ("world", "camera"):
            raise ValueError(f'`axes` is "world" or "camera", not {axes!r}')
        eye = eye_of(scene, int(self.viewport_width), int(self.viewport_height))
        stage = self._stage(scene, RenderFlags.NONE, eye, None)
        culls = not flags & RenderFlags.SKIP_CULL_FACES
        look = Look(("normal", "depth", "mask"), cull_back_faces=culls, imitates_pyrender=True)
        frame = stage.scene()._draw(eye.camera, look)
        normals = frame.normal * np.array([1, -1, -1], np.float32)
        if axes == "world":
            normals = normals @ np.linalg.inv(eye.pose[:3, :3]).astype(np.float32)
            normals /= np.maximum(np.linalg.norm(normals, axis=-1, keepdims=True), 1e-30)
        is_parallel = not eye.projection[3, :3].any()
        return normals, misread_as_perspective(frame, eye.projection, scene) if is_parallel else frame.depth

    def _stage(self, scene: Scene, flags: int, eye: Eye, only: Mapping[Node, Any] | None) -> Stage:
        stage = Stage(flags, eye, earlier=self._built)
        stage.add_meshes(scene, only)
        self._built = stage.built
        return stage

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
