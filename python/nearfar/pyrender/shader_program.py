"""pyrender's classes for GLSL. Making one says what to do instead."""

from typing import Any

from .renderer import NO_GLSL


class ShaderProgram:
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        raise NotImplementedError(NO_GLSL)


class ShaderProgramCache(ShaderProgram):
    pass
