"""One camera's arrays."""

from __future__ import annotations

import weakref
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _arguments as given
from . import _native

if TYPE_CHECKING:
    from ._scenes import Object, Scene

Output: TypeAlias = Literal[
    "color", "depth", "range", "mask", "normal", "ids", "parts", "faces", "barycentric", "xyz"
]
ToneMap = Literal["neutral", "none"]
Style: TypeAlias = Literal["shaded", "unlit", "wireframe", "points"]

CHANNELS = {"color": (4,), "normal": (3,), "barycentric": (3,), "xyz": (3,)}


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
    shows_environment: bool = False
    tone_map: ToneMap | None = None
    exposure: float = 0
    shadows: bool = False


class NotDrawn(_native.Error, AttributeError):
    """An array was not asked for."""


class Frame:
    """One camera's arrays, H×W from the top left. Where there is no surface they hold 0, unless they say."""

    # A frame that was unpickled does not know its scene.
    _scene: weakref.ref[Scene] | None = None
    _call = "render(camera"

    def __init__(self, arrays: dict[str, given.Array]) -> None:
        """`Scene.render` and `Scene.cast` make these."""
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
        """H×W×3: unit normals that face the ray, in OpenCV's camera axes, or after `cast` in the world."""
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

    def interpolate(self, obj: Object, values: given.ArrayLike) -> NDArray[np.float64]:
        """Blends an N×C array of values at the object's vertices into H×W×C, with 0 where it is not seen.

        N values alone give H×W. The frame needs `ids`, `faces` and `barycentric`, and the object must
        consist of triangles alone, or of points alone.
        """
        array = given.numbers(values, "values", ("N", "C"), ("N",))
        if not hasattr(obj, "_scene"):
            raise TypeError(f"`obj` must be an Object, as `Scene.add` gives it, not {type(obj).__name__}")
        if self._scene is not None and self._scene() is not obj._scene:
            raise ValueError(f"object {obj.id} is in another scene than this frame shows")
        self._require("ids", "faces", "barycentric")
        samples = self.ids.ravel(), self.faces.ravel(), self.barycentric.ravel()
        rows = np.ascontiguousarray(array[:, None] if array.ndim == 1 else array, np.float64)
        blended = _native.interpolate(samples, obj.id, obj._scene._native.mesh(obj.id), rows)
        return blended.reshape(self.ids.shape + array.shape[1:])

    def _get(self, name: str) -> given.Array:
        self._require(name)
        return self._arrays[name]

    def _require(self, *names: str) -> None:
        if missing := [name for name in names if name not in self._arrays]:
            outputs = ", ".join(f'"{output}"' for output in [*self._arrays, *missing])
            raise NotDrawn(f"`{missing[0]}` was not drawn; ask for it, as in scene.{self._call}, {outputs})")

    def __getstate__(self) -> dict[str, object]:
        return {"_arrays": self._arrays}

    def _shape(self) -> tuple[int, ...]:
        name, array = next(iter(self._arrays.items()))
        return array.shape[:-1] if name in CHANNELS else array.shape

    def __repr__(self) -> str:
        shape = self._shape()
        size = f"{shape[1]}x{shape[0]}" if len(shape) == 2 else f"of shape {shape}"
        return f"<nearfar.Frame {size} with {', '.join(self._arrays)}>"

    def _repr_png_(self) -> bytes | None:
        """For a notebook: colour if there is any, and else the first array that was asked for."""
        if len(self._shape()) != 2 or 0 in self._shape():
            return None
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


def frame_of(
    finished: tuple[dict[str, given.Array], list[str]], look: Look, shape: tuple[int, ...], scene: Scene
) -> Frame:
    """`shape` is that of the rays: for a camera, its height and its width."""
    flat, warnings = finished
    given.warn(warnings)
    frame = Frame({str(name): flat[name].reshape(shape + CHANNELS.get(name, ())) for name in look.outputs})
    frame._scene = weakref.ref(scene)
    return frame
