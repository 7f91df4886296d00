"""Cameras."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _arguments as given
from . import _native
from ._arguments import ArrayLike
from ._reports import Report

Api: TypeAlias = Literal["opengl", "wgpu", "vulkan", "d3d", "metal"]
Axes: TypeAlias = Literal["opencv", "opengl", "pytorch3d"]
PoseFrame: TypeAlias = Literal["camera", "body", "rectified"]
Format: TypeAlias = Literal["colmap", "colmap-binary", "nerfstudio", "gltf", "opencv", "tum", "blender"]


class Camera:
    """A lens, a size, a pose and two clip planes. It never changes: its methods give new ones."""

    __slots__ = ("_native",)
    _native: _native.Camera

    def __init__(
        self,
        K: ArrayLike,
        size: ArrayLike,
        *,
        distortion: ArrayLike | None = None,
        fisheye: ArrayLike | None = None,
        double_sphere: ArrayLike | None = None,
        eucm: ArrayLike | None = None,
        mei: float | None = None,
        thin_prism_fisheye: ArrayLike | None = None,
        camera_to_world: ArrayLike | None = None,
        world_to_camera: ArrayLike | None = None,
        axes: Axes = "opencv",
        pixel_center: float = 0,
        near: float | None = None,
        far: float | None = None,
    ) -> None:
        """A calibrated camera: OpenCV's 3×3 `K`, for a picture whose `size` is (width, height).

        `distortion` and `fisheye` are the coefficients of OpenCV's two models. `double_sphere` is (xi,
        alpha), `eucm` is (alpha, beta), and `mei` is xi, which takes `distortion` too. `pixel_center` is what
        `K` calls the centre of the top-left pixel: 0 in OpenCV, 0.5 in COLMAP and pyrender. With no pose, it
        sits at the origin and looks as `axes` say. A plane that is not given fits the scene.
        """
        models = {
            "distortion": distortion,
            "fisheye": fisheye,
            "double_sphere": double_sphere,
            "eucm": eucm,
            "mei": mei,
            "thin_prism_fisheye": thin_prism_fisheye,
        }
        self._native = _native.Camera.calibrated(
            given.numbers(K, "K", (3, 3)).tolist(),
            given.size(size),
            [
                None if own is None else given.numbers(own, name).ravel().tolist()
                for name, own in models.items()
            ],
            given.number(pixel_center, "pixel_center"),
        )
        given.warn_once(self._native.warnings())
        if camera_to_world is None and world_to_camera is None:
            camera_to_world = np.eye(4)
        placed = self.with_pose(camera_to_world=camera_to_world, world_to_camera=world_to_camera, axes=axes)
        self._native = placed.with_planes(near, far)._native

    @staticmethod
    def perspective(size: ArrayLike, fovy: float = 60) -> Camera:
        """A centred lens with a vertical angle in degrees. Until it is placed, it frames the scene."""
        return wrap(_native.Camera.perspective(given.size(size), given.number(fovy, "fovy")))

    @staticmethod
    def orthographic(size: ArrayLike, height: float) -> Camera:
        """Shows `height` of the scene from bottom to top. Until it is placed, it faces the scene."""
        return wrap(_native.Camera.orthographic(given.size(size), given.number(height, "height")))

    @staticmethod
    def equirectangular(size: ArrayLike) -> Camera:
        """The whole sphere, with the view axis in the middle. Ask it for "range", not "depth"."""
        return wrap(_native.Camera.equirectangular(given.size(size)))

    @staticmethod
    def from_matrix(matrix: str | ArrayLike, size: ArrayLike, api: Api | None = None) -> Camera:
        """From a projection, a view-projection, a K or a K[R|t]. `api` is the one that it was made for."""
        native = _native.Camera.from_printed(given.size(size), given.as_text(matrix), api)
        given.warn_once(native.warnings())
        return wrap(native)

    @property
    def K(self) -> NDArray[np.float64] | Any:
        """3×3, with the centre of the top-left pixel at (0, 0). None if orthographic, or a panorama."""
        rows = self._native.k()
        return None if rows is None else given.result(rows, 3, 3)

    @property
    def size(self) -> tuple[int, int]:
        """(width, height)."""
        return self._native.size()

    @property
    def camera_to_world(self) -> NDArray[np.float64] | Any:
        """4×4, in OpenCV's axes. None until it is placed."""
        rows = self._native.camera_to_world()
        return None if rows is None else given.result(rows, 4, 4)

    @property
    def world_to_camera(self) -> NDArray[np.float64] | Any:
        """4×4, in OpenCV's axes. None until it is placed."""
        pose = self.camera_to_world
        return None if pose is None else given.result(np.linalg.inv(pose).tolist(), 4, 4)

    @property
    def distortion(self) -> NDArray[np.float64] | None:
        """OpenCV's coefficients, or None if it has none."""
        return self._coefficients("distortion")

    @property
    def fisheye(self) -> NDArray[np.float64] | None:
        """OpenCV's four fisheye coefficients, or None for another model."""
        return self._coefficients("fisheye")

    @property
    def double_sphere(self) -> NDArray[np.float64] | None:
        """(xi, alpha), or None for another model."""
        return self._coefficients("double-sphere")

    @property
    def eucm(self) -> NDArray[np.float64] | None:
        """(alpha, beta), or None for another model."""
        return self._coefficients("eucm")

    @property
    def thin_prism_fisheye(self) -> NDArray[np.float64] | None:
        """COLMAP's 8 or 12 coefficients, or None for another model."""
        return self._coefficients("thin-prism-fisheye")

    @property
    def mei(self) -> float | None:
        """Mei's xi, or None for another model."""
        numbers = self._native.coefficients("mei")
        return None if numbers is None else numbers[0]

    @property
    def near(self) -> float | None:
        """The near plane's distance, or None if it fits the scene."""
        return self._native.planes()[0]

    @property
    def far(self) -> float | None:
        """The far plane's distance, or None if it fits the scene."""
        return self._native.planes()[1]

    @property
    def name(self) -> str:
        """The stem of its image, or else its number in its file."""
        return self._native.name()

    def looking_at(self, eye: ArrayLike, target: ArrayLike, up: ArrayLike = (0, 1, 0)) -> Camera:
        """This lens at `eye`, facing `target`."""
        points = given.vector(eye, "eye"), given.vector(target, "target"), given.vector(up, "up")
        return wrap(self._native.looking_at(*points))

    def with_pose(
        self,
        *,
        camera_to_world: ArrayLike | None = None,
        world_to_camera: ArrayLike | None = None,
        axes: Axes = "opencv",
    ) -> Camera:
        """This lens at a 4×4 or 3×4 pose. OpenGL's `axes` are X right, Y up and Z backward."""
        if camera_to_world is not None and world_to_camera is None:
            pose = given.matrix(camera_to_world, "camera_to_world")
        elif world_to_camera is not None and camera_to_world is None:
            pose = given.matrix(world_to_camera, "world_to_camera")
        else:
            raise ValueError("a pose is one of `camera_to_world` and `world_to_camera`")
        return wrap(self._native.with_pose(pose.ravel().tolist(), world_to_camera is None, axes))

    def with_planes(self, near: float | None, far: float | None) -> Camera:
        """This camera with other clip planes. `far` may be infinite, and None fits the scene."""
        near = None if near is None else given.number(near, "near")
        far = None if far is None else given.number(far, "far")
        return wrap(self._native.with_planes(near, far))

    def cropped(self, x: int, y: int, width: int, height: int) -> Camera:
        """The camera that sees `image[y : y + height, x : x + width]`. That may reach outside the picture."""
        self._check_placed()
        return wrap(self._native.cropped(operator.index(x), operator.index(y), given.size((width, height))))

    def resized(self, size: ArrayLike) -> Camera:
        """The camera of the picture resized to (width, height), as `cv2.resize` does it."""
        return wrap(self._native.resized(given.size(size)))

    def project(self, points: ArrayLike) -> NDArray[np.float64]:
        """(…, 3) points in the world to (…, 3) of u, v and depth, through any distortion.

        u and v may lie outside the picture. They are NaN behind the eye, and where the lens images nothing.
        """
        array = given.vectors(points, "points")
        self._check_placed()
        return self._native.project(array).reshape(array.shape)

    def unproject(
        self, pixels: ArrayLike, depth: ArrayLike | None = None, *, range: ArrayLike | None = None
    ) -> NDArray[np.float64]:
        """(…, 2) of u and v, and their depths, to (…, 3) points in the world: it undoes `project`.

        `range`, the distance along each pixel's ray, may be given in place of `depth`. Only range serves a
        panorama, or a fisheye past 90° off its axis. Pixels and distances broadcast. A point is NaN where
        its pixel's ray never gets to that distance.
        """
        if depth is not None and range is None:
            name, distances = "depth", given.numbers(depth, "depth")
        elif range is not None and depth is None:
            name, distances = "range", given.numbers(range, "range")
        else:
            raise ValueError("a pixel's distance is one of `depth` and `range`")
        places = given.numbers(pixels, "pixels")
        try:
            u, v = np.moveaxis(places, -1, 0)
            array = np.stack(np.broadcast_arrays(u, v, distances), axis=-1)
        except ValueError:
            shapes = f"{places.shape} and {distances.shape}"
            raise ValueError(
                f"`pixels` and `{name}` must have the shapes (…, 2) and (…), not {shapes}"
            ) from None
        self._check_placed()
        return self._native.unproject(array, name == "range").reshape(array.shape)

    def rays(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Returns the origin and the unit direction, in the world, of each pixel's ray.

        Both arrays are H×W×3, and hold NaN where the lens images no ray.
        """
        self._check_placed()
        (width, height), (origins, directions) = self.size, self._native.rays()
        return origins.reshape(height, width, 3), directions.reshape(height, width, 3)

    def matrix(self, api: Api = "opengl") -> NDArray[np.float64]:
        """The 4×4 projection for column vectors, without distortion. Planes not given are 0.1 and 100."""
        return np.array(self._native.matrix(api))

    def _coefficients(self, name: str) -> NDArray[np.float64] | None:
        numbers = self._native.coefficients(name)
        return None if numbers is None else np.array(numbers)

    def _check_placed(self) -> None:
        if self._native.camera_to_world() is None:
            raise ValueError("this camera has no pose yet; `looking_at` or `with_pose` gives it one")

    def __getstate__(self) -> dict[str, Any]:
        source, poses, *_ = *self._native.sources(), None, None
        return {"packed": self._native.pack(), "source": source, "poses": poses}

    def __setstate__(self, state: dict[str, Any]) -> None:
        sources = [state[key] for key in ("source", "poses") if state.get(key)]
        self._native = _native.Camera.unpack(state["packed"], sources)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Camera) and self._native.pack() == other._native.pack()

    def __hash__(self) -> int:
        return hash(self._native.pack())

    def __repr__(self) -> str:
        pose = self.camera_to_world
        place = "framing the scene" if pose is None else "at ({:.6g}, {:.6g}, {:.6g})".format(*pose[:3, 3])
        return "<nearfar.Camera {!r}, {}x{}, {}>".format(self.name, *self.size, place)


def wrap(native: _native.Camera) -> Camera:
    camera = Camera.__new__(Camera)
    camera._native = native
    return camera


def unwrap(camera: Camera) -> _native.Camera:
    if not isinstance(camera, Camera):
        raise TypeError(f"a camera must be a nearfar.Camera, not {type(camera).__name__}")
    return camera._native


def read_cameras(
    path: given.PathLike,
    *,
    size: ArrayLike | None = None,
    poses: given.PathLike | None = None,
    lens: str | None = None,
    pose_frame: PoseFrame | None = None,
) -> list[Camera]:
    """Every camera in a file or folder that `nearfar render --cameras` reads.

    `size` rescales them, and is needed for a calibration that has none. A rig gives one for each lens, or
    the one that `lens` names. With `poses`, a trajectory, there is one for each pose. `pose_frame` says whose
    poses those are, where they could be a body's or a rectified camera's.
    """
    cameras = _native.Camera.open_all(
        path, None if size is None else given.size(size), poses, lens, pose_frame
    )
    given.warn(cameras[0].warnings())
    return [wrap(camera) for camera in cameras]


def write_cameras(
    cameras: Camera | Iterable[Camera],
    path: given.PathLike,
    format: Format,
    *,
    lossy: bool = False,
    overwrite: bool = False,
) -> Report:
    """Writes them as `nearfar convert` does; for COLMAP, `path` is a folder.

    If that would move a pixel by more than 0.01, it raises `Error` and writes nothing, unless `lossy`.
    Other files in a folder are replaced only with `overwrite`, and those that the cameras were read from
    never are.
    """
    natives = [unwrap(camera) for camera in ([cameras] if isinstance(cameras, Camera) else cameras)]
    text, as_json, warnings = _native.write_cameras(natives, path, format, bool(lossy), bool(overwrite))
    given.warn(warnings)
    return Report(text, as_json)
