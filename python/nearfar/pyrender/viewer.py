"""nearfar's window, in place of pyrender's."""

from typing import Any

from ._staging import Stage, eye_of
from ._values import unsupported
from .constants import RenderFlags
from .scene import Scene

# With these, the lights follow the camera, as nearfar's default ones do.
LIGHTING_OPTIONS = {"use_raymond_lighting", "use_direct_lighting"}


class Viewer:
    """Opens nearfar's window on the scene, and returns when it is closed. H lists its keys."""

    is_active = False

    def __init__(
        self,
        scene: Scene,
        viewport_size: tuple[int, int] | None = None,
        render_flags: dict[str, Any] | None = None,
        viewer_flags: dict[str, Any] | None = None,
        registered_keys: dict[str, Any] | None = None,
        run_in_thread: bool = False,
        **kwargs: Any,
    ) -> None:
        if run_in_thread:
            raise NotImplementedError("nearfar.pyrender does not support Viewer's run_in_thread")
        options = {
            **(render_flags or {}),
            **(viewer_flags or {}),
            "registered_keys": registered_keys,
            **kwargs,
        }
        chosen = {name for name, value in options.items() if value is not None and value is not False}
        for name in sorted(chosen - LIGHTING_OPTIONS - {"all_wireframe"}):
            unsupported(f"Viewer's {name}", "the window opens without")
        self.scene, self.viewport_size = scene, viewport_size or (640, 480)

        stage = Stage(RenderFlags.ALL_WIREFRAME if "all_wireframe" in chosen else RenderFlags.NONE, eye=None)
        stage.add_meshes(scene)
        if scene.light_nodes and not chosen & LIGHTING_OPTIONS:
            stage.add_lights(scene)
        stage.scene.show(eye_of(scene, *self.viewport_size).camera if scene.main_camera_node else None)
