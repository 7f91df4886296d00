"""Scenes, and the objects in them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from . import _arguments as given
from . import _cameras, _meshes, _native, _window
from ._arguments import ArrayLike
from ._cameras import Camera
from ._frames import Frame, Look, Output, Style, ToneMap, frame_of
from ._lights import Light
from ._meshes import Mesh


class Scene:
    """Objects and lights. It is plain data: the first colour picture opens the device, for all scenes."""

    __slots__ = ("__weakref__", "_environment", "_meshes", "_native", "_objects", "lights")
    lights: list[Light]
    """With none, the default lights follow the camera. At most 32, beside ambient ones."""

    def __init__(self, *meshes: Mesh | given.PathLike | Any) -> None:
        """Each of `meshes` is whatever `add` takes."""
        self.lights = []
        self._native = _native.Scene()
        self._environment: tuple[Any, _native.Environment] | None = None
        # By id: the mesh that it was given, or None once it has vertices of its own.
        self._meshes: dict[int, Mesh | None] = {}
        # Weak, so that a scene is freed at once, and not by the garbage collector.
        self._objects: WeakValueDictionary[int, Object] = WeakValueDictionary()
        for mesh in meshes:
            self.add(mesh)

    def add(
        self,
        mesh: Mesh | given.PathLike | Any,
        pose: ArrayLike | None = None,
        *,
        color: given.Color | None = None,
    ) -> Object:
        """Shows a `Mesh`, a file, or trimesh's `Trimesh`, `PointCloud` or `Scene`, as a new object."""
        rows = (np.eye(4) if pose is None else given.matrix(pose, "pose")).tolist()
        rgba = None if color is None else given.color(color, "color")
        mesh = _meshes.as_mesh(mesh)
        id = self._native.add(mesh._native, rows)
        self._native.set_color(id, rgba)
        self._meshes[id] = mesh
        return self._object(id)

    def remove(self, obj: Object) -> None:
        """Takes it out for good. To bring one back later, set its `visible` instead."""
        if not isinstance(obj, Object):
            raise TypeError(f"`remove` takes an Object, as `add` gives it, not {type(obj).__name__}")
        if obj._scene is not self:
            raise ValueError(f"object {obj.id} is in another scene")
        self._native.remove(obj.id)
        del self._meshes[obj.id]

    @property
    def objects(self) -> list[Object]:
        """In the order that they were added."""
        return [self._object(id) for id in list(self._meshes)]

    @property
    def environment(self) -> given.PathLike | ArrayLike | None:
        """Light from all round, beside `lights` and in place of the default ones.

        It is "studio", an equirectangular .hdr or .exr, an H×W×3 array of linear floats, or None. Its top is
        +Y, its middle is +X, and +Z is a quarter to the right. A file or an array is read when it is set.
        """
        return self._environment[0] if self._environment else None

    @environment.setter
    def environment(self, source: given.PathLike | ArrayLike | None) -> None:
        native = None if source is None else environment_of(source)
        self._native.set_environment(native)
        self._environment = None if native is None else (source, native)

    def render(
        self,
        camera: Camera,
        *outputs: Output,
        style: Style = "shaded",
        samples: int = 4,
        background: given.Color | None = None,
        point_size: float = 2,
        cull_back_faces: bool = False,
        shadows: bool = False,
        tone_map: ToneMap | None = None,
        exposure: float = 0,
    ) -> Frame:
        """Draws the arrays that `outputs` name, as `Frame` lists them; with none named, colour and depth.

        `samples` is 1 or 4, and smooths the outlines of colour alone. With no `background`, that is
        transparent, and "environment" shows the environment. A face's back is the side from which its
        corners run clockwise. `shadows` are those of directional and spot lights or, with no lights, of the
        key light. `tone_map` is "neutral" under an environment unless it is given. `exposure` is in stops.
        """
        look = look_of(outputs, style, samples, background, point_size, cull_back_faces)
        return self._draw(camera, lit(look, shadows, tone_map, exposure))

    def render_each(
        self,
        cameras: Iterable[Camera],
        *outputs: Output,
        style: Style = "shaded",
        samples: int = 4,
        background: given.Color | None = None,
        point_size: float = 2,
        cull_back_faces: bool = False,
        shadows: bool = False,
        tone_map: ToneMap | None = None,
        exposure: float = 0,
    ) -> Iterator[Frame]:
        """As `render`, for each camera in turn, on the scene as it is now. It draws one camera ahead."""
        look = look_of(outputs, style, samples, background, point_size, cull_back_faces)
        look = lit(look, shadows, tone_map, exposure)
        return each_frame(_native.Drawing(self._with_lights(), look), iter(cameras), look, self)

    def cast(self, origins: ArrayLike, directions: ArrayLike, *outputs: Output) -> Frame:
        """Finds the first triangle on each ray. With no output named, it gives `range`.

        `origins` and `directions` have the shape (…, 3) and broadcast, and the frame's arrays have their
        leading shape. Directions may have any length. Normals are in the world. A ray does not hit a
        surface that it starts on.
        """
        starts, headings = given.vectors(origins, "origins"), given.vectors(directions, "directions")
        try:
            shape = np.broadcast_shapes(starts.shape, headings.shape)
        except ValueError:
            shapes = f"{starts.shape} and {headings.shape}"
            raise ValueError(
                f"`origins` and `directions` must broadcast, but have the shapes {shapes}"
            ) from None
        # The extension repeats a single vector itself.
        starts, headings = (
            own if own.size == 3 else np.broadcast_to(own, shape) for own in (starts, headings)
        )
        look = look_of(outputs or ("range",), "shaded", 1, None, 1, False)
        frame = frame_of(_native.Drawing(self._native, look).cast(starts, headings), look, shape[:-1], self)
        frame._call = "cast(origins, directions"
        return frame

    def visible(self, camera: Camera, points: ArrayLike) -> NDArray[np.bool_]:
        """Says of (…, 3) points whether each is in the camera's picture, with no triangle in front of it."""
        array = given.vectors(points, "points")
        drawing = _native.Drawing(self._native, Look(("mask",)))
        return drawing.visible(_cameras.unwrap(camera), array).reshape(array.shape[:-1])

    def show(self, camera: Camera | None = None) -> None:
        """Opens the window on this scene, and returns when it is closed."""
        if camera is not None:
            _cameras.unwrap(camera)
        _window.show(self, camera)

    def _draw(self, camera: Camera, look: Look) -> Frame:
        drawing = _native.Drawing(self._with_lights(), look)
        return frame_of(drawing.draw(_cameras.unwrap(camera)), look, camera.size[::-1], self)

    def _with_lights(self) -> _native.Scene:
        if isinstance(self.lights, Light):
            raise TypeError("`lights` is a list, even of one")
        for light in self.lights:
            if not isinstance(light, Light):
                raise TypeError(f"`lights` must hold nearfar's lights, not {type(light).__name__}")
        self._native.set_lights([light._build() for light in self.lights])
        return self._native

    def _object(self, id: int) -> Object:
        return self._objects.setdefault(id, Object(self, id))

    def __getstate__(self) -> dict[str, Any]:
        native = self._native
        objects = [
            (
                id,
                mesh or _meshes.wrap(native.mesh(id)),
                native.pose(id),
                native.color(id),
                native.is_visible(id),
            )
            for id, mesh in list(self._meshes.items())
        ]
        state = {"objects": objects, "last_id": native.last_id(), "lights": list(self.lights)}
        if self._environment:
            # A file may be gone by the time the pickle is read.
            source, loaded = self._environment
            height, width, pixels = loaded.pixels()
            is_studio = isinstance(source, str) and source == "studio"
            state["environment"] = source if is_studio else pixels.reshape(height, width, 3)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        Scene.__init__(self)
        for id, mesh, pose, color, is_visible in state["objects"]:
            self._native.set_last_id(id - 1)
            self.add(mesh, pose).visible = is_visible
            self._native.set_color(id, color)
        self._native.set_last_id(state["last_id"])
        self.lights = state["lights"]
        self.environment = state.get("environment")

    def __repr__(self) -> str:
        return f"<nearfar.Scene with objects: {len(self._meshes)}, lights: {len(self.lights)}>"


class Object:
    """One appearance of a mesh in a scene. Assign to its attributes: the arrays that they give are copies."""

    __slots__ = ("__weakref__", "_id", "_scene")

    def __init__(self, scene: Scene, id: int) -> None:
        """`Scene.add` makes these."""
        self._scene, self._id = scene, id

    @property
    def id(self) -> int:
        """From 1, and never used again in its scene. `Frame.ids` holds it."""
        return self._id

    @property
    def pose(self) -> NDArray[np.float64]:
        """4×4, from the mesh to the world. It may also scale, shear or mirror."""
        return given.result(self._scene._native.pose(self._id), 4, 4)

    @pose.setter
    def pose(self, pose: ArrayLike) -> None:
        self._scene._native.set_pose(self._id, given.matrix(pose, "pose").tolist())

    @property
    def vertices(self) -> NDArray[np.float64]:
        """N×3, before the pose moves them. With new ones, it is smoothed anew, whatever normals it had."""
        return given.result(self._scene._native.mesh(self._id).vertices(), -1, 3)

    @vertices.setter
    def vertices(self, vertices: ArrayLike) -> None:
        self._scene._native.set_vertices(self._id, given.numbers(vertices, "vertices", ("N", 3)))
        self._scene._meshes[self._id] = None

    @property
    def color(self) -> given.Rgba | None:
        """In place of the mesh's own colours, or None: a CSS colour, integers to 255, or floats to 1."""
        return self._scene._native.color(self._id)

    @color.setter
    def color(self, color: given.Color | None) -> None:
        self._scene._native.set_color(self._id, None if color is None else given.color(color, "color"))

    @property
    def visible(self) -> bool:
        """A hidden object is in no output, and cameras that frame the scene leave it out."""
        return self._scene._native.is_visible(self._id)

    @visible.setter
    def visible(self, visible: bool) -> None:
        self._scene._native.set_visible(self._id, bool(visible))

    def __reduce__(self) -> tuple[Any, ...]:
        return Scene._object, (self._scene, self._id)

    def __repr__(self) -> str:
        return f"<nearfar.Object {self._id}>"


def look_of(
    outputs: tuple[Output, ...],
    style: Style,
    samples: int,
    background: given.Color | None,
    point_size: float,
    cull_back_faces: bool,
) -> Look:
    for name in (*outputs, style):
        if not isinstance(name, str):
            raise TypeError(
                f'outputs and styles are names, as in render(camera, "color", "depth"), not {name!r}'
            )
    is_sky = isinstance(background, str) and background == "environment"
    return Look(
        outputs or ("color", "depth"),
        style,
        given.number(samples, "samples"),
        (0, 0, 0, 0) if background is None or is_sky else given.color(background, "background"),
        given.number(point_size, "point_size"),
        bool(cull_back_faces),
        shows_environment=is_sky,
    )


def lit(look: Look, shadows: bool, tone_map: ToneMap | None, exposure: float) -> Look:
    if not isinstance(tone_map, str | None):
        raise TypeError(f'`tone_map` is "neutral" or "none", not {tone_map!r}')
    return replace(
        look, shadows=bool(shadows), tone_map=tone_map, exposure=given.number(exposure, "exposure")
    )


def environment_of(source: given.PathLike | ArrayLike) -> _native.Environment:
    if isinstance(source, str | os.PathLike):
        return _native.Environment.open(source)
    image = given.numbers(source, "environment", ("H", "W", 3), ("H", "W", 4))[..., :3]
    if image.dtype.kind != "f":
        raise TypeError("`environment` holds linear light as floats, where 1 is white; these are integers")
    given.require(np.isfinite(image), image, "environment", "it must be finite")
    return _native.Environment.of(image)


def each_frame(
    drawing: _native.Drawing, cameras: Iterator[Camera], look: Look, scene: Scene
) -> Iterator[Frame]:
    started = ((drawing.start(_cameras.unwrap(camera)), camera.size) for camera in cameras)
    ahead = next(started, None)
    while ahead:
        current, size = ahead
        failure = None
        try:
            ahead = next(started, None)
        except Exception as error:
            failure = error
        # What went wrong with the next camera must not cost the caller this one.
        yield frame_of(current.finish(), look, size[::-1], scene)
        if failure:
            raise failure
