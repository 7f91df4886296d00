"""One camera's arrays."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _arguments as given
from . import _native

Output: TypeAlias = Literal[
    "color", "depth", "range", "mask", "normal", "ids", "parts", "faces", "barycentric", "xyz"
]
Style: TypeAlias = Literal["shaded", "unlit", "wireframe", "points"]


@dataclass
class Look:
    """What to draw and how, as the extension takes it."""

    outputs: tuple[Output, ...]
    style: Style = "shaded"
    samples: float = 4
    background: given.Rgba = (0, 0, 0, 0)
    point_size: float = 2
    cull_back_faces: bool = False
    imitates_pyrender: bool = False


class NotDrawn(_native.Error, AttributeError):
    """An array was not asked for."""


class Frame:
    """One camera's arrays, H×W from the top left. Where there is no surface they hold 0, unless they say."""

    def __init__(self, arrays: dict[str, given.Array]) -> None:
        """`Scene.render` makes these."""
        self._arrays = arrays

    @property
    def color(self) -> NDArray[np.uint8]:
        """H×W×4: sRGB with straight alpha."""
        return self._get("color")

    @property
    def depth(self) -> NDArray[np.float32]:
        """Distance along the view axis, in the scene's units."""
        return self._get("depth")

    @property
    def range(self) -> NDArray[np.float32]:
        """Distance along each pixel's ray."""
        return self._get("range")

    @property
    def mask(self) -> NDArray[np.bool_]:
        """True on a surface."""
        return self._get("mask")

    @property
    def normal(self) -> NDArray[np.float32]:
        """H×W×3: unit normals that face the camera, in OpenCV's camera axes."""
        return self._get("normal")

    @property
    def ids(self) -> NDArray[np.uint32]:
        """The `id` of the object."""
        return self._get("ids")

    @property
    def parts(self) -> NDArray[np.uint32]:
        """Which of `Mesh.parts`, from 1, counting on through the scene's objects."""
        return self._get("parts")

    @property
    def faces(self) -> NDArray[np.int32]:
        """Which of its mesh's faces, or for a cloud which vertex; -1 where there is none."""
        return self._get("faces")

    @property
    def barycentric(self) -> NDArray[np.float32]:
        """H×W×3: the weights of that face's corners."""
        return self._get("barycentric")

    @property
    def xyz(self) -> NDArray[np.float64]:
        """H×W×3: the point in the world; NaN where there is none."""
        return self._get("xyz")

    def _get(self, name: str) -> given.Array:
        if name not in self._arrays:
            outputs = ", ".join(f'"{output}"' for output in [*self._arrays, name])
            raise NotDrawn(f"`{name}` was not drawn; ask for it, as in scene.render(camera, {outputs})")
        return self._arrays[name]

    def __repr__(self) -> str:
        height, width = next(iter(self._arrays.values())).shape[:2]
        return f"<nearfar.Frame {width}x{height} with {', '.join(self._arrays)}>"

    def _repr_png_(self) -> bytes:
        """For a notebook: colour if there is any, and else the first array that was asked for."""
        if "color" in self._arrays:
            return _native.png(np.ascontiguousarray(self.color))
        return _native.png(false_color(*next(iter(self._arrays.items()))))


def false_color(name: str, array: given.Array) -> NDArray[np.uint8]:
    """Labels get a colour each; other values are stretched over their range, with what is near bright."""
    values = np.atleast_3d(array).astype(np.float64) + (name == "faces")
    is_shown = np.nan_to_num(values).any(axis=2) | (name == "xyz") & np.isfinite(values[..., 0])
    shown = values[is_shown]
    if array.dtype.kind != "f":
        shown = 0.25 + 0.75 * (shown * [0.618, 0.414, 0.732] % 1)
    elif shown.size:
        shown = (shown - shown.min(axis=0)) / np.maximum(np.ptp(shown, axis=0), 1e-300)
        shown = 0.9 - 0.8 * shown if array.ndim == 2 else shown
    pixels = np.zeros((*is_shown.shape, 4), np.uint8)
    pixels[is_shown, :3] = 255 * shown
    pixels[is_shown, 3] = 255
    return pixels


def frame_of(finished: tuple[dict[str, given.Array], list[str]], look: Look, size: tuple[int, int]) -> Frame:
    flat, warnings = finished
    given.warn(warnings)
    width, height = size
    shaped = {name: flat[name].reshape(height, width, -1) for name in look.outputs}
    return Frame(
        {str(name): array[..., 0] if array.shape[2] == 1 else array for name, array in shaped.items()}
    )
