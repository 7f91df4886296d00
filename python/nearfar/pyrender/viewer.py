"""nearfar's window, in place of pyrender's."""

import threading
from typing import Any

from .. import _scenes
from .._window import Window
from ._lighting import lights_near
from ._staging import Built, Stage, eye_of
from ._values import unsupported
from .constants import RenderFlags
from .scene import Scene

RENDER_FLAGS = {
    **dict.fromkeys(["flip_wireframe", "all_wireframe", "all_solid", "shadows"], False),
    **{"vertex_normals": False, "face_normals": False, "cull_faces": True, "point_size": 1.0},
}
VIEWER_FLAGS = {
    **dict.fromkeys(["use_raymond_lighting", "use_direct_lighting", "rotate", "record", "fullscreen"], False),
    **{"show_world_axis": False, "show_mesh_axes": False, "caption": None, "refresh_rate": 30.0},
}
# The window follows these, or has them anyway: it draws shadows, and both sides of a face.
FOLLOWED = {"use_raymond_lighting", "use_direct_lighting", "refresh_rate", "shadows", "cull_faces"}
FOLLOWED |= {"flip_wireframe", "all_wireframe", "all_solid"}


class Viewer:
    """Opens nearfar's window on the scene. H lists its keys.

    It returns when the window is closed or, with `run_in_thread`, once it is open. The script may then change
    the scene while it holds `render_lock`, and the window follows.
    """

    def __init__(
        self,
        scene: Scene,
        viewport_size: tuple[int, int] | None = None,
        render_flags: dict[str, Any] | None = None,
        viewer_flags: dict[str, Any] | None = None,
        registered_keys: dict[str, Any] | None = None,
        run_in_thread: bool = False,
        auto_start: bool = True,
        **kwargs: Any,
    ) -> None:
        self.scene, self.viewport_size, self.run_in_thread = scene, viewport_size or (640, 480), run_in_thread
        self.render_flags: dict[str, Any] = {**RENDER_FLAGS, **(render_flags or {})}
        self.viewer_flags: dict[str, Any] = {**VIEWER_FLAGS, **(viewer_flags or {})}
        for name, value in kwargs.items():
            (self.render_flags if name in RENDER_FLAGS else self.viewer_flags)[name] = value
        for name, value in sorted({**self.render_flags, **self.viewer_flags}.items()):
            is_usual = value is None or value is False or (name == "point_size" and value == 1)
            if name not in FOLLOWED and not is_usual:
                unsupported(f"Viewer's {name}", "the window opens without")
        for name in dir(self):
            if name.startswith("on_"):
                unsupported(f"a Viewer's own {name}", "it is never called; registered_keys are")
        self.registered_keys = {key.lower(): action for key, action in (registered_keys or {}).items()}
        self.render_lock = threading.RLock()
        self.is_active = False
        self._window: Window | None = None
        self._built: Built = {}
        if auto_start or run_in_thread:
            self.start()

    def start(self) -> None:
        """Opens the window of a viewer that was made with `auto_start=False`."""
        camera = eye_of(self.scene, *self.viewport_size).camera if self.scene.main_camera_node else None
        window = self._window = Window(_scenes.Scene(), camera, "".join(self.registered_keys))
        try:
            self.is_active = window.next_event()[0] != "closed"
        finally:
            if not self.is_active:
                window.close()
        if self.run_in_thread:
            threading.Thread(target=self._follow, args=[window]).start()
        else:
            self._follow(window)

    def close_external(self) -> None:
        """Closes the window, from any thread."""
        self.is_active = False
        if self._window:
            self._window.close()

    close = close_external

    def _follow(self, window: Window) -> None:
        is_ready = True
        try:
            while self.is_active:
                is_ready = is_ready and not self._update(window)
                kind, key = window.next_event(1 / self.viewer_flags["refresh_rate"])
                if kind == "closed":
                    break
                if kind == "key":
                    self._call(self.registered_keys[key])
                is_ready |= kind == "ready"
        finally:
            self.close_external()

    def _update(self, window: Window) -> bool:
        flags = RenderFlags.FLIP_WIREFRAME if self.render_flags["flip_wireframe"] else RenderFlags.NONE
        flags |= RenderFlags.ALL_WIREFRAME if self.render_flags["all_wireframe"] else RenderFlags.NONE
        # With either of these, the lights follow the camera, as nearfar's default ones do.
        has_headlight = self.viewer_flags["use_raymond_lighting"] or self.viewer_flags["use_direct_lighting"]
        stage = Stage(flags, eye=None, earlier=self._built)
        with self.render_lock:
            stage.add_meshes(self.scene)
            lights = [] if has_headlight or not self.scene.light_nodes else lights_near(self.scene)
        self._built = stage.built
        return window.update([(placed.mesh, placed.pose) for placed in stage.objects], lights)

    def _call(self, action: Any) -> None:
        """`action` is a function, or a list of a function, its further arguments and its keywords."""
        function, *more = action if isinstance(action, list | tuple) else [action]
        function(self, *(more[0] if more else ()), **(more[1] if more[1:] else {}))
