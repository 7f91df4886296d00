"""What scripts reach for in pyrender's OpenGL renderer. There is none here, so most of it says what to do."""

from typing import Any, NoReturn

NO_GLSL = """nearfar.pyrender cannot load GLSL, since it does not draw with OpenGL.
If the shader was for normals, take it out, and put these two lines in place of `renderer.render`:

    normals, depth = renderer.render_normals(scene)
    color = (127.5 * (normals + 1)).round().astype("uint8")

The normals are in the world, unless you give `axes="camera"`. `flags` may hold SKIP_CULL_FACES."""


class GLError(Exception):
    """Scripts catch this. Nothing raises it."""


class Renderer:
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        raise NotImplementedError("nearfar.pyrender does not support Renderer; use OffscreenRenderer")


class Internals:
    """This stands where `OffscreenRenderer._renderer` does."""

    def __getattr__(self, name: str) -> NoReturn:
        if "program" in name:
            raise NotImplementedError(NO_GLSL)
        raise AttributeError(f"nearfar.pyrender has no OpenGL renderer, and so no `_renderer.{name}`")

    def __setattr__(self, name: str, value: object) -> None:
        self.__getattr__(name)
